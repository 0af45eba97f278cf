/* Shu's isentropic vortex: a steady swirl, carried along by a uniform flow or in free fall. */
#include "problems/gas.h"
#include "problems/geometry.h"

#include <float.h>

typedef struct {
    double strength;
    cop_reals center, velocity;
    bool tilted;
    double density_scale, velocity_scale, length_scale;

    double origin[3], drift[3], axis[3];
} vortex;

static const cop_parameter parameters[] = {
    COP_PARAMETER(vortex, strength, COP_REAL, "5",
                  .help = "2 pi times the fastest swirl, in units of velocity_scale"),
    COP_PARAMETER(vortex, center, COP_REALS, "auto",
                  .help = "position at time 0; auto is the middle of the domain"),
    COP_PARAMETER(vortex, velocity, COP_REALS, "1 1 1",
                  .help = "velocity of the background, in units of velocity_scale"),
    COP_PARAMETER(vortex, tilted, COP_BOOLEAN, "false",
                  .help = "in 3D, lay the axis along the domain's diagonal instead of z"),
    COP_PARAMETER(vortex, density_scale, COP_REAL, "1", .min = DBL_MIN, .max = DBL_MAX,
                  .help = "density of the background"),
    COP_PARAMETER(vortex, velocity_scale, COP_REAL, "1", .min = DBL_MIN, .max = DBL_MAX,
                  .help = "square root of the background's pressure over its density"),
    COP_PARAMETER(vortex, length_scale, COP_REAL, "1", .min = DBL_MIN, .max = DBL_MAX,
                  .help = "radius of the fastest swirl"),
    {0}};

static bool choose_axis(cop_setup *setup, cop_error *error)
{
    vortex *self = setup->data;
    const bool *periodic = setup->periodic;
    self->axis[2] = 1;
    if (!self->tilted)
        return true;
    if (setup->dim != 3 || periodic[0] != periodic[1] || periodic[0] != periodic[2])
        return cop_fail(error, COP_BAD_INPUT,
                        "problem.tilted needs a 3D mesh, periodic along all axes or along none");
    double diagonal[3];
    for (int a = 0; a < 3; a++)
        diagonal[a] = cop_domain_length(setup, a);
    for (int a = 0; a < 3; a++)
        self->axis[a] = diagonal[a] / cop_norm(diagonal);
    return true;
}

static bool prepare(cop_setup *setup, cop_error *error)
{
    vortex *self = setup->data;
    if (setup->dim == 1)
        return cop_fail(error, COP_BAD_INPUT,
                        "the vortex needs two or three numbers in mesh.cells");
    double gamma = setup->equations->gamma;
    double strongest = 2 * M_PI * sqrt(2 * gamma / ((gamma - 1) * M_E));
    if (fabs(self->strength) >= strongest)
        return cop_fail(error, COP_BAD_INPUT,
                        "problem.strength = %g empties the core: it must be below %.4g",
                        self->strength, strongest);
    if (!cop_read_point(setup, "center", &self->center, self->origin, error) ||
        !cop_read_vector(setup, "velocity", &self->velocity, self->drift, error))
        return false;
    for (int a = 0; a < 3; a++)
        self->drift[a] *= self->velocity_scale;
    return choose_axis(setup, error);
}

/* Sets `arm` to axis x offset, for the nearest periodic image of the axis, in units of the
 * vortex's radius. Returns its square. The images of a tilted axis form a hexagonal lattice. */
static double nearest_arm(const cop_setup *setup, const double offset[3], double arm[3])
{
    const vortex *self = setup->data;
    const double *axis = self->axis;
    int reach = self->tilted && setup->periodic[0];
    double least = INFINITY;
    for (int j = -reach; j <= reach; j++)
        for (int i = -reach; i <= reach; i++) {
            double x = (offset[0] + i * cop_domain_length(setup, 0)) / self->length_scale;
            double y = (offset[1] + j * cop_domain_length(setup, 1)) / self->length_scale;
            double z = offset[2] / self->length_scale;
            double cross[3] = {axis[1] * z - axis[2] * y, axis[2] * x - axis[0] * z,
                               axis[0] * y - axis[1] * x};
            double square = cross[0] * cross[0] + cross[1] * cross[1] + cross[2] * cross[2];
            for (int a = 0; a < 3 && square < least; a++)
                arm[a] = cross[a];
            least = fmin(least, square);
        }
    return least;
}

static void exact(const cop_setup *setup, const double x[3], double time, double *primitive)
{
    const vortex *self = setup->data;
    double gamma = setup->equations->gamma, offset[3] = {0}, arm[3] = {0};
    cop_frame frame = cop_falling_frame(setup, self->drift, time);
    for (int a = 0; a < setup->dim; a++)
        offset[a] = cop_nearest_image(setup, a, x[a] - self->origin[a] - frame.shift[a]);
    double bell = exp((1 - nearest_arm(setup, offset, arm)) / 2);
    double spin = self->strength / (2 * M_PI) * bell;
    double temperature = 1 - (gamma - 1) * spin * spin / (2 * gamma);
    cop_gas gas = {.density = self->density_scale * pow(temperature, 1 / (gamma - 1)),
                   .dye = bell / 2};
    gas.pressure = gas.density * temperature * self->velocity_scale * self->velocity_scale;
    for (int a = 0; a < setup->dim; a++)
        gas.velocity[a] = frame.velocity[a] + self->velocity_scale * spin * arm[a];
    cop_put_gas(setup, gas, primitive);
}

static void initial(const cop_setup *setup, const double x[3], double *primitive)
{
    exact(setup, x, 0, primitive);
}

const cop_problem cop_problem_vortex = {
    .name = "vortex",
    .summary = "isentropic vortex in a uniform flow, in 2D or 3D",
    .cartesian_only = true,
    .defaults = "mesh.lower = 0 0 0\n"
                "mesh.upper = 20 20 20\n"
                "boundary.x = periodic\n"
                "boundary.y = periodic\n"
                "boundary.z = periodic\n"
                "physics.gamma = 1.4\n"
                "time.end = 20\n",
    .parameters = parameters,
    .data_size = sizeof(vortex),
    .prepare = prepare,
    .initial = initial,
    .exact = exact,
};
