/* The two-dimensional Riemann problem with four shocks, known as Configuration 3. */
#include "problems/gas.h"
#include "problems/geometry.h"

typedef struct {
    double split;
} quadrants;

static const cop_parameter parameters[] = {
    COP_PARAMETER(quadrants, split, COP_REAL, "0.8", .help = "the quadrants meet at x = y = split"),
    {0}};

/* Indexed by whether y, then x, is beyond the split. */
static const cop_gas states[2][2] = {
    {{0.138, {1.206, 1.206}, 0.029, 1}, {0.5323, {0, 1.206}, 0.3, 0}},
    {{0.5323, {1.206, 0}, 0.3, 0}, {1.5, {0, 0}, 1.5, 1}}};

static void initial(const cop_setup *setup, const double x[3], double *primitive)
{
    const quadrants *self = setup->data;
    cop_put_gas(setup, states[!cop_is_before(x[1], self->split)][!cop_is_before(x[0], self->split)],
                primitive);
}

const cop_problem cop_problem_riemann2d = {
    .name = "riemann2d",
    .summary = "2D Riemann problem with four shocks (Configuration 3)",
    .cartesian_only = true,
    .defaults = "mesh.lower = 0 0\n"
                "mesh.upper = 1 1\n"
                "boundary.x = outflow\n"
                "boundary.y = outflow\n"
                "physics.gamma = 1.4\n"
                "time.end = 0.8\n",
    .dim = 2,
    .parameters = parameters,
    .data_size = sizeof(quadrants),
    .initial = initial,
};
