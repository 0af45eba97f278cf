/* Heavy gas below y = 1/2 is pulled up into light gas (Shi, Zhang & Shu 2003). The domain is
 * centred on x = 0, so that mirrored cells get the same bits. */
#include "problems/gas.h"
#include "problems/geometry.h"

typedef struct {
    double amplitude;
} layers;

static const cop_parameter parameters[] = {
    COP_PARAMETER(layers, amplitude, COP_REAL, "0.025",
                  .help = "largest initial velocity, in units of the local sound speed"),
    {0}};

static cop_gas hydrostatic(const cop_setup *setup, double y)
{
    bool heavy = y < 0.5;
    double density = heavy ? 2 : 1;
    return (cop_gas){.density = density,
                     .pressure = 2 + density * cop_gravity(setup, 1) * (y - 0.5),
                     .dye = heavy};
}

static bool prepare(cop_setup *setup, cop_error *error)
{
    setup->plain_boundary = true;
    if (hydrostatic(setup, setup->domain.lower[1]).pressure > 0 &&
        hydrostatic(setup, setup->domain.upper[1]).pressure > 0)
        return true;
    return cop_fail(error, COP_BAD_INPUT,
                    "physics.gravity = %g along y leaves no pressure at an end of the domain: "
                    "weaken it (the default is \"0 1\") or shorten the domain",
                    cop_gravity(setup, 1));
}

static void initial(const cop_setup *setup, const double x[3], double *primitive)
{
    const layers *self = setup->data;
    cop_gas gas = hydrostatic(setup, x[1]);
    double sound_speed = sqrt(setup->equations->gamma * gas.pressure / gas.density);
    double phase = 2 * M_PI * (x[0] - cop_domain_middle(setup, 0)) / cop_domain_length(setup, 0);
    gas.velocity[1] = self->amplitude * sound_speed * cos(phase);
    cop_put_gas(setup, gas, primitive);
}

/* The gas beyond an edge stays at rest, in the state that the edge began with. */
static cop_boundary boundary(const cop_setup *setup, int axis, int side, const double x[3],
                             double time, double *primitive)
{
    (void)axis, (void)side, (void)time;
    double y = fmin(fmax(x[1], setup->domain.lower[1]), setup->domain.upper[1]);
    cop_put_gas(setup, hydrostatic(setup, y), primitive);
    return COP_PROBLEM;
}

const cop_problem cop_problem_rayleigh_taylor = {
    .name = "rayleigh_taylor",
    .summary = "Rayleigh-Taylor instability of one mode",
    .cartesian_only = true,
    .defaults = "mesh.lower = -0.125 0\n"
                "mesh.upper = 0.125 1\n"
                "boundary.x = reflect\n"
                "boundary.y = problem\n"
                "physics.gamma = 5/3\n"
                "physics.gravity = 0 1\n"
                "time.end = 1.95\n",
    .dim = 2,
    .parameters = parameters,
    .data_size = sizeof(layers),
    .prepare = prepare,
    .initial = initial,
    .boundary = boundary,
};
