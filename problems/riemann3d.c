/* A three-dimensional Riemann problem (Balsara 2015), split at the origin. It is unchanged by a
 * cyclic exchange of the axes. */
#include "problems/gas.h"

static void initial(const cop_setup *setup, const double x[3], double *primitive)
{
    const double fast = 0.727606875, slow = 0.401442839;
    int negatives = (x[0] < 0) + (x[1] < 0) + (x[2] < 0);
    /* By the number of negative coordinates. */
    const double density[] = {0.53125, 1, 0.8, 1.016216216}, pressure[] = {0.4, 1, 1, 1.4};
    const double along_negative[] = {0, fast, 0, -slow}, along_positive[] = {0, 0, -fast, 0};
    cop_gas gas = {
        .density = density[negatives], .pressure = pressure[negatives], .dye = negatives % 2};
    for (int a = 0; a < 3; a++)
        gas.velocity[a] = x[a] < 0 ? along_negative[negatives] : along_positive[negatives];
    cop_put_gas(setup, gas, primitive);
}

const cop_problem cop_problem_riemann3d = {
    .name = "riemann3d",
    .summary = "3D Riemann problem with eight octants",
    .cartesian_only = true,
    .defaults = "mesh.lower = -1 -1 -1\n"
                "mesh.upper = 1 1 1\n"
                "boundary.x = outflow\n"
                "boundary.y = outflow\n"
                "boundary.z = outflow\n"
                "physics.gamma = 1.4\n"
                "time.end = 0.53\n",
    .dim = 3,
    .initial = initial,
};
