/* A dense, cold jet enters through the lower x boundary (Zhang & Shu 2010); round in 3D. In r-z
 * it runs along the axis. */
#include "problems/gas.h"
#include "problems/geometry.h"

#include <float.h>

typedef struct {
    double speed, radius, density, ambient_density, pressure;
} jet;

static const cop_parameter parameters[] = {
    COP_PARAMETER(jet, speed, COP_REAL, "800", .min = DBL_MIN, .max = DBL_MAX,
                  .help = "speed of the jet"),
    COP_PARAMETER(
        jet, radius, COP_REAL, "0.05", .min = DBL_MIN, .max = DBL_MAX,
        .help = "half the width of the nozzle, which is centred on the x axis, or in r-z on r = 0"),
    COP_PARAMETER(jet, density, COP_REAL, "5", .min = DBL_MIN, .max = DBL_MAX,
                  .help = "density of the jet"),
    COP_PARAMETER(jet, ambient_density, COP_REAL, "0.5", .min = DBL_MIN, .max = DBL_MAX,
                  .help = "density of the gas at rest"),
    COP_PARAMETER(jet, pressure, COP_REAL, "0.4127", .min = DBL_MIN, .max = DBL_MAX,
                  .help = "pressure of both"),
    {0}};

static int jet_axis(const cop_setup *setup)
{
    return setup->equations->geometry == COP_CARTESIAN ? 0 : 1;
}

/* The gas starts uniform, so only a seed can put the nozzle on the finest level. */
static bool prepare(cop_setup *setup, cop_error *error)
{
    if (setup->dim == 1)
        return cop_fail(error, COP_BAD_INPUT, "the jet needs two or three numbers in mesh.cells");
    setup->plain_boundary = true;
    const jet *self = setup->data;
    const int along = jet_axis(setup);
    const double radius = self->radius;
    cop_extent nozzle = {{-radius, -radius, -radius}, {radius, radius, radius}};
    nozzle.lower[along] = setup->domain.lower[along];
    nozzle.upper[along] = nozzle.lower[along] + setup->finest_width[along];
    setup->seed[setup->seed_count++] = nozzle;
    return true;
}

static void initial(const cop_setup *setup, const double x[3], double *primitive)
{
    (void)x;
    const jet *self = setup->data;
    cop_put_gas(setup, (cop_gas){.density = self->ambient_density, .pressure = self->pressure},
                primitive);
}

static cop_boundary boundary(const cop_setup *setup, int axis, int side, const double x[3],
                             double time, double *primitive)
{
    (void)time;
    const jet *self = setup->data;
    const int along = jet_axis(setup);
    const double across = x[1 - along];
    cop_gas beam = {self->density, {0}, self->pressure, 1};
    beam.velocity[along] = self->speed;
    if (axis == along && side == 0 && across * across + x[2] * x[2] < self->radius * self->radius)
        cop_put_gas(setup, beam, primitive);
    else
        initial(setup, x, primitive);
    return COP_PROBLEM;
}

const cop_problem cop_problem_jet = {
    .name = "jet",
    .summary = "Mach 2000 jet, in 2D, r-z or 3D",
    .defaults = "mesh.lower = 0 -0.25 -0.25\n"
                "mesh.upper = 1 0.25 0.25\n"
                "boundary.x = problem outflow\n"
                "boundary.y = outflow\n"
                "boundary.z = outflow\n"
                "physics.gamma = 5/3\n"
                "time.end = 0.001\n",
    .radial_defaults = "mesh.lower = 0 0 0\n"
                       "mesh.upper = 0.25 1 1\n"
                       "boundary.y = problem outflow\n"
                       "physics.gamma = 5/3\n"
                       "time.end = 0.001\n",
    .parameters = parameters,
    .data_size = sizeof(jet),
    .prepare = prepare,
    .initial = initial,
    .boundary = boundary,
};
