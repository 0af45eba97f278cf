/* A shock tube with any left and right states, along any axis. */
#include "problems/riemann_exact.h"

typedef struct {
    cop_reals left, right;
    double position;
    int axis;
    cop_riemann fan;
} tube;

static const cop_parameter parameters[] = {
    COP_PARAMETER(tube, left, COP_REALS, "1 0 1",
                  .help = "density, velocity and pressure before the jump"),
    COP_PARAMETER(tube, right, COP_REALS, "0.125 0 0.1",
                  .help = "density, velocity and pressure beyond the jump"),
    COP_PARAMETER(tube, position, COP_REAL, "0.5", .help = "coordinate of the jump"),
    COP_PARAMETER(tube, axis, COP_CHOICE, "x", .choices = "x y z",
                  .help = "axis that the tube runs along"),
    {0}};

static bool read_state(const char *key, const cop_reals *list, cop_tube_state *state,
                       cop_error *error)
{
    *state = (cop_tube_state){list->value[0], list->value[1], list->value[2]};
    if (list->count == 3 && state->density > 0 && state->pressure > 0)
        return true;
    return cop_fail(error, COP_BAD_INPUT,
                    "problem.%s needs a positive density, a velocity and a positive pressure, "
                    "such as \"1 0 1\"",
                    key);
}

static bool prepare(cop_setup *setup, cop_error *error)
{
    tube *self = setup->data;
    cop_tube_state left, right;
    if (!read_state("left", &self->left, &left, error) ||
        !read_state("right", &self->right, &right, error))
        return false;
    if (self->axis >= setup->dim)
        return cop_fail(error, COP_BAD_INPUT, "problem.axis = %c needs %s numbers in mesh.cells",
                        'x' + self->axis, self->axis == 1 ? "two" : "three");
    self->fan = cop_riemann_solve(setup->equations->gamma, left, right);
    const bool radial = self->axis == 0 && setup->equations->geometry != COP_CARTESIAN;
    setup->has_exact = !cop_has_gravity(setup) && !radial;
    return true;
}

static void exact(const cop_setup *setup, const double x[3], double time, double *primitive)
{
    const tube *self = setup->data;
    double direction[3] = {0};
    direction[self->axis] = 1;
    cop_put_gas(setup,
                cop_riemann_sample(&self->fan, x[self->axis] - self->position, time, direction),
                primitive);
}

static void initial(const cop_setup *setup, const double x[3], double *primitive)
{
    exact(setup, x, 0, primitive);
}

const cop_problem cop_problem_tube = {
    .name = "tube",
    .summary = "shock tube with any two states",
    .defaults = "mesh.lower = 0 0 0\n"
                "mesh.upper = 1 0.125 0.125\n"
                "boundary.x = outflow\n"
                "boundary.y = outflow\n"
                "boundary.z = outflow\n"
                "physics.gamma = 1.4\n"
                "time.end = 0.2\n",
    .parameters = parameters,
    .data_size = sizeof(tube),
    .prepare = prepare,
    .initial = initial,
    .exact = exact,
};
