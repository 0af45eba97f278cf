/* Sod's states inside and outside a sphere about the origin. */
#include "problems/gas.h"
#include "problems/geometry.h"

#include <float.h>

typedef struct {
    double radius;
} sphere;

static const cop_parameter parameters[] = {COP_PARAMETER(sphere, radius, COP_REAL, "0.5",
                                                         .min = DBL_MIN, .max = DBL_MAX,
                                                         .help = "radius of the dense gas"),
                                           {0}};

static void initial(const cop_setup *setup, const double x[3], double *primitive)
{
    const sphere *self = setup->data;
    const cop_gas inside = {.density = 1, .pressure = 1, .dye = 1},
                  outside = {.density = 0.125, .pressure = 0.1};
    cop_put_gas(setup, cop_is_before(cop_norm(x), self->radius) ? inside : outside, primitive);
}

const cop_problem cop_problem_explosion = {
    .name = "explosion",
    .summary = "spherical or circular shock tube",
    .defaults = "mesh.lower = -1 -1 -1\n"
                "mesh.upper = 1 1 1\n"
                "boundary.x = outflow\n"
                "boundary.y = outflow\n"
                "boundary.z = outflow\n"
                "physics.gamma = 1.4\n"
                "time.end = 0.25\n",
    .radial_defaults = "mesh.lower = 0 -1 0\n"
                       "mesh.upper = 1 1 1\n"
                       "physics.gamma = 1.4\n"
                       "time.end = 0.25\n",
    .parameters = parameters,
    .data_size = sizeof(sphere),
    .initial = initial,
};
