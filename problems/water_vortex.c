/* A steady swirl in water of unit depth, carried along by a uniform flow. The slope of its dimple
 * supplies the centripetal force. */
#include "physics/shallow_water.h"
#include "problems/geometry.h"

typedef struct {
    double swirl;
    cop_reals center, velocity;

    double gravity, origin[3], drift[3];
} vortex;

static const cop_parameter parameters[] = {
    COP_PARAMETER(vortex, swirl, COP_REAL, "0.5",
                  .help = "speed of the swirl at radius 1, where it is fastest"),
    COP_PARAMETER(vortex, center, COP_REALS, "auto",
                  .help = "position at time 0; auto is the middle of the domain"),
    COP_PARAMETER(vortex, velocity, COP_REALS, "1 1", .help = "velocity of the background"),
    {0}};

static bool prepare(cop_setup *setup, cop_error *error)
{
    vortex *self = setup->data;
    const cop_shallow_water_constants *water = setup->equations->constants;
    self->gravity = water->gravity;
    double fastest = sqrt(2 * self->gravity / M_E);
    if (fabs(self->swirl) >= fastest)
        return cop_fail(error, COP_BAD_INPUT,
                        "problem.swirl = %g lays the bed dry: it must be below %.4g", self->swirl,
                        fastest);
    return cop_read_point(setup, "center", &self->center, self->origin, error) &&
           cop_read_vector(setup, "velocity", &self->velocity, self->drift, error);
}

static void exact(const cop_setup *setup, const double x[3], double time, double *primitive)
{
    const vortex *self = setup->data;
    double offset[2];
    for (int a = 0; a < 2; a++)
        offset[a] = cop_nearest_image(setup, a, x[a] - self->origin[a] - self->drift[a] * time);
    double spin = self->swirl * exp((1 - (offset[0] * offset[0] + offset[1] * offset[1])) / 2);
    primitive[0] = 1 - spin * spin / (2 * self->gravity);
    primitive[1] = self->drift[0] - spin * offset[1];
    primitive[2] = self->drift[1] + spin * offset[0];
}

static void initial(const cop_setup *setup, const double x[3], double *primitive)
{
    exact(setup, x, 0, primitive);
}

const cop_problem cop_problem_water_vortex = {
    .name = "water_vortex",
    .summary = "shallow water: a smooth vortex in a uniform flow",
    .cartesian_only = true,
    .defaults = "mesh.lower = 0 0\n"
                "mesh.upper = 16 16\n"
                "boundary.x = periodic\n"
                "boundary.y = periodic\n"
                "physics.system = shallow_water\n"
                "physics.gravity = 1\n"
                "time.end = 4\n",
    .dim = 2,
    .parameters = parameters,
    .data_size = sizeof(vortex),
    .prepare = prepare,
    .initial = initial,
    .exact = exact,
};
