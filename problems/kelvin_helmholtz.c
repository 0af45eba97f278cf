/* Two smooth shear layers, disturbed by one mode (McNally, Lyra & Passy 2012). */
#include "problems/gas.h"

#include <float.h>
#include <math.h>

typedef struct {
    double amplitude, thickness;
} shear;

static const cop_parameter parameters[] = {
    COP_PARAMETER(shear, amplitude, COP_REAL, "0.01",
                  .help = "largest initial velocity across the layers"),
    COP_PARAMETER(shear, thickness, COP_REAL, "0.025", .min = DBL_MIN, .max = DBL_MAX,
                  .help = "length over which the layers fade by a factor e"),
    {0}};

static void initial(const cop_setup *setup, const double x[3], double *primitive)
{
    const shear *self = setup->data;
    double outside = fabs(x[1] - 0.5) - 0.25; /* how far, from the dense band */
    double tail = exp(-fabs(outside) / self->thickness) / 2;
    double dense = outside < 0 ? 1 - tail : tail;
    cop_gas gas = {.density = 1 + dense,
                   .velocity = {0.5 - dense, self->amplitude * sin(4 * M_PI * x[0])},
                   .pressure = 2.5,
                   .dye = dense};
    cop_put_gas(setup, gas, primitive);
}

const cop_problem cop_problem_kelvin_helmholtz = {
    .name = "kelvin_helmholtz",
    .summary = "Kelvin-Helmholtz instability of two smooth shear layers",
    .cartesian_only = true,
    .defaults = "mesh.lower = 0 0\n"
                "mesh.upper = 1 1\n"
                "boundary.x = periodic\n"
                "boundary.y = periodic\n"
                "physics.gamma = 5/3\n"
                "time.end = 1.5\n",
    .dim = 2,
    .parameters = parameters,
    .data_size = sizeof(shear),
    .initial = initial,
};
