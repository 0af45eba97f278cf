/* A shock converges on the corner of a closed box (Liska & Wendroff 2003). The jet that it leaves
 * follows the diagonal only if x and y are treated alike to the last bit. */
#include "problems/gas.h"
#include "problems/geometry.h"

static void initial(const cop_setup *setup, const double x[3], double *primitive)
{
    const cop_gas corner = {.density = 0.125, .pressure = 0.14, .dye = 1},
                  rest = {.density = 1, .pressure = 1};
    cop_put_gas(setup, cop_is_before(x[0] + x[1], 0.15) ? corner : rest, primitive);
}

const cop_problem cop_problem_implosion = {
    .name = "implosion",
    .summary = "Liska and Wendroff's implosion in a closed box",
    .cartesian_only = true,
    .defaults = "mesh.lower = 0 0\n"
                "mesh.upper = 0.3 0.3\n"
                "boundary.x = reflect\n"
                "boundary.y = reflect\n"
                "physics.gamma = 1.4\n"
                "time.end = 2.5\n",
    .dim = 2,
    .initial = initial,
};
