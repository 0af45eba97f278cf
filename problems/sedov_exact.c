/* The closed form gives radius and state as products of powers of four factors, each linear in the
 * similarity velocity and 1 at the shock. The second factor vanishes at the centre, and the
 * logarithm of the radius is almost linear in its logarithm, which makes that the unknown. */
#include "problems/sedov_exact.h"

#include <math.h>

typedef struct {
    double slope[4]; /* factor k is 1 + slope[k] (factor 1 - 1) */
    double radius_power[4], density_power[4], pressure_power[4];
} closed_form;

static closed_form closed_form_of(const cop_sedov *blast)
{
    /* At gamma = 2 two powers diverge while their product stays finite. */
    double g = fabs(blast->gamma - 2) < 1e-7 ? 2 + 1e-7 : blast->gamma, j = blast->dim;
    double m = 2 + j * (g - 1);
    double a0 = 2 / (j + 2), a2 = (1 - g) / (2 * (g - 1) + j), a3 = j / (2 * (g - 1) + j);
    double a1 = (j + 2) * g / m * (2 * j * (2 - g) / (g * (j + 2) * (j + 2)) - a2);
    double a4 = (j + 2) * a1 / (2 - g), a5 = 2 / (g - 2);
    return (closed_form){
        .slope = {(g - 1) / (2 * g), 1, m * (1 - g) / (g * ((j + 2) * (g + 1) - 2 * m)), -1 / g},
        .radius_power = {-a0, -a2, -a1, 0},
        .density_power = {0, a3, a4, a5},
        .pressure_power = {a0 * j, 0, a4 - 2 * a1, 1 + a5}};
}

static double weighted_sum(const double weight[4], const double value[4])
{
    return weight[0] * value[0] + weight[1] * value[1] + weight[2] * value[2] +
           weight[3] * value[3];
}

/* The factors' logarithms and their derivatives, given the logarithm of factor 1. */
static void take_logarithms(const closed_form *form, double unknown, double logarithm[4],
                            double derivative[4])
{
    double factor = exp(unknown);
    for (int k = 0; k < 4; k++) {
        double value = 1 + form->slope[k] * (factor - 1);
        logarithm[k] = k == 1 ? unknown : log(value);
        derivative[k] = k == 1 ? 1 : form->slope[k] * factor / value;
    }
}

cop_sedov_state cop_sedov_profile(const cop_sedov *blast, double fraction)
{
    closed_form form = closed_form_of(blast);
    double target = log(fmax(fraction, 1e-9)), unknown = 0, logarithm[4], derivative[4];
    for (int iteration = 0; iteration < 100; iteration++) {
        take_logarithms(&form, unknown, logarithm, derivative);
        double miss = weighted_sum(form.radius_power, logarithm) - target;
        if (fabs(miss) < 1e-13)
            break;
        unknown = fmin(0, unknown - miss / weighted_sum(form.radius_power, derivative));
    }
    /* The density stays above 0, so that the velocity can be had back from the momentum. */
    return (cop_sedov_state){fmax(exp(weighted_sum(form.density_power, logarithm)), 1e-100),
                             fraction * exp(logarithm[0]),
                             exp(weighted_sum(form.pressure_power, logarithm))};
}

cop_sedov_state cop_sedov_sample(const cop_sedov *blast, double density, double radius, double time,
                                 double distance)
{
    double gamma = blast->gamma, shock_speed = 2 * radius / ((blast->dim + 2) * time);
    double velocity = 2 * shock_speed / (gamma + 1);
    cop_sedov_state scaled = cop_sedov_profile(blast, distance / radius);
    return (cop_sedov_state){scaled.density * density * (gamma + 1) / (gamma - 1),
                             scaled.velocity * velocity,
                             scaled.pressure * density * shock_speed * velocity};
}

/* The energy of the blast whose shock is at 1 at time 1 in unit density, by Simpson's rule. */
static double unit_energy(const cop_sedov *blast)
{
    enum { INTERVALS = 4000 };
    double sum = 0;
    for (int i = 1; i <= INTERVALS; i++) {
        double r = (double)i / INTERVALS;
        cop_sedov_state gas = cop_sedov_sample(blast, 1, 1, 1, r);
        double energy =
            gas.density * gas.velocity * gas.velocity / 2 + gas.pressure / (blast->gamma - 1);
        double area = blast->dim == 1 ? 2 : blast->dim == 2 ? 2 * M_PI * r : 4 * M_PI * r * r;
        sum += (i == INTERVALS ? 1 : 2 + 2 * (i % 2)) * energy * area;
    }
    return sum / (3 * INTERVALS);
}

bool cop_sedov_solve(int dim, double gamma, cop_sedov *blast)
{
    *blast = (cop_sedov){.dim = dim, .gamma = gamma};
    if (dim == 3 && gamma >= 7)
        return false;
    blast->alpha = unit_energy(blast);
    return true;
}

double cop_sedov_radius(const cop_sedov *blast, double energy, double density, double time)
{
    return pow(energy / density * time * time / blast->alpha, 1.0 / (blast->dim + 2));
}
