/* Sod's tube along the diagonal of a periodic box. With s the distance along the diagonal, dense
 * and thin gas alternate in bands of unit width, and each dense band is centred on an even s. */
#include "problems/riemann_exact.h"

#include <math.h>

static bool prepare(cop_setup *setup, cop_error *error)
{
    (void)error;
    cop_riemann *fan = setup->data;
    *fan = cop_riemann_solve(setup->equations->gamma, (cop_tube_state){1, 0, 1},
                             (cop_tube_state){0.125, 0, 0.1});
    setup->has_exact = !cop_has_gravity(setup);
    return true;
}

/* Holds until the shocks of neighbouring jumps meet, at t = 0.285. */
static void exact(const cop_setup *setup, const double x[3], double time, double *primitive)
{
    /* Whole diagonals of cell centres lie on the jumps; the nudge keeps each on one side. */
    double from_dense = remainder((x[0] + x[1]) * M_SQRT1_2 - 1e-12, 2);
    double outward = copysign(M_SQRT1_2, from_dense);
    cop_put_gas(setup,
                cop_riemann_sample(setup->data, fabs(from_dense) - 0.5, time,
                                   (double[]){outward, outward, 0}),
                primitive);
}

static void initial(const cop_setup *setup, const double x[3], double *primitive)
{
    exact(setup, x, 0, primitive);
}

const cop_problem cop_problem_sod45 = {
    .name = "sod45",
    .summary = "Sod's shock tube at 45 degrees to the grid",
    .cartesian_only = true,
    .defaults = "mesh.lower = 0 0\n"
                "mesh.upper = 2.8284271247461903 2.8284271247461903\n"
                "boundary.x = periodic\n"
                "boundary.y = periodic\n"
                "physics.gamma = 1.4\n"
                "time.end = 0.2\n",
    .dim = 2,
    .data_size = sizeof(cop_riemann),
    .prepare = prepare,
    .initial = initial,
    .exact = exact,
};
