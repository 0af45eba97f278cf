#include "problems/riemann_exact.h"

#include "problems/root.h"

#include <math.h>

static double sound_speed(double gamma, cop_tube_state gas)
{
    return sqrt(gamma * gas.pressure / gas.density);
}

/* How much a left-running shock or rarefaction slows `gas` in bringing it to `pressure`. */
static double slowing(double gamma, cop_tube_state gas, double pressure)
{
    if (pressure > gas.pressure)
        return (pressure - gas.pressure) /
               sqrt(gas.density * ((gamma + 1) * pressure + (gamma - 1) * gas.pressure) / 2);
    return 2 * sound_speed(gamma, gas) / (gamma - 1) *
           (pow(pressure / gas.pressure, (gamma - 1) / (2 * gamma)) - 1);
}

/* The speed at which the two gases would part if both had this pressure. */
static double parting_speed(double pressure, const void *context)
{
    const cop_riemann *fan = context;
    return (fan->side[1].velocity - fan->side[0].velocity) +
           (slowing(fan->gamma, fan->side[0], pressure) +
            slowing(fan->gamma, fan->side[1], pressure));
}

cop_riemann cop_riemann_solve(double gamma, cop_tube_state left, cop_tube_state right)
{
    cop_riemann fan = {.gamma = gamma, .side = {left, right}};
    if (parting_speed(0, &fan) < 0) {
        double high = fmax(left.pressure, right.pressure);
        while (parting_speed(high, &fan) < 0)
            high *= 2;
        fan.star_pressure = cop_bisect(parting_speed, &fan, 0, high);
    }
    double *star = fan.star_velocity;
    star[0] = left.velocity - slowing(gamma, left, fan.star_pressure);
    star[1] = right.velocity + slowing(gamma, right, fan.star_pressure);
    if (fan.star_pressure > 0)
        star[0] = star[1] = (star[0] + star[1]) / 2;
    return fan;
}

/* The state at x/t = `speed` in a left-running wave that takes `gas` to the given star values. */
static cop_tube_state sample_wave(double gamma, cop_tube_state gas, double star_velocity,
                                  double star_pressure, double speed)
{
    double c = sound_speed(gamma, gas), ratio = star_pressure / gas.pressure;
    if (ratio > 1) {
        double above = (gamma + 1) * ratio + (gamma - 1), below = (gamma - 1) * ratio + (gamma + 1);
        if (speed <= gas.velocity - c * sqrt(above / (2 * gamma)))
            return gas;
        return (cop_tube_state){gas.density * above / below, star_velocity, star_pressure};
    }
    if (speed <= gas.velocity - c)
        return gas;
    /* Within the fan u - c is x/t, and u + 2c/(gamma - 1) is constant. */
    double in_fan = (2 + (gamma - 1) * (gas.velocity - speed) / c) / (gamma + 1);
    double in_star = pow(ratio, (gamma - 1) / (2 * gamma));
    double cooling = fmax(in_fan, in_star); /* of the sound speed */
    double thinning = fmax(pow(cooling, 2 / (gamma - 1)), 1e-100);
    double velocity = in_fan > in_star || ratio == 0 ? speed + cooling * c : star_velocity;
    return (cop_tube_state){gas.density * thinning, velocity, gas.pressure * pow(thinning, gamma)};
}

cop_gas cop_riemann_sample(const cop_riemann *fan, double distance, double time,
                           const double direction[3])
{
    double speed = time > 0 ? distance / time : distance <= 0 ? -INFINITY : INFINITY;
    int side = speed > (fan->star_velocity[0] + fan->star_velocity[1]) / 2;
    /* The right wave is the mirror image of a left one. */
    double sign = side ? -1 : 1;
    cop_tube_state state = fan->side[side];
    state.velocity *= sign;
    state = sample_wave(fan->gamma, state, sign * fan->star_velocity[side], fan->star_pressure,
                        sign * speed);
    cop_gas gas = {.density = state.density, .pressure = state.pressure, .dye = !side};
    for (int a = 0; a < 3; a++)
        gas.velocity[a] = direction[a] == 0 ? 0 : sign * state.velocity * direction[a];
    return gas;
}
