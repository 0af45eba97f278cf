/* A Mach 3 shock runs into a density wave (Shu & Osher 1989), along the diagonal of a periodic box.
 */
#include "problems/gas.h"
#include "problems/geometry.h"

static void initial(const cop_setup *setup, const double x[3], double *primitive)
{
    double s = (x[0] + x[1]) * M_SQRT1_2, speed = 2.629369 * M_SQRT1_2;
    bool shocked = cop_is_before(s, 1) || (!cop_is_before(s, 11) && cop_is_before(s, 21)) ||
                   !cop_is_before(s, 31);
    cop_gas gas = {.density = 1 + 0.2 * sin(5 * s), .pressure = 1};
    if (shocked)
        gas = (cop_gas){
            .density = 3.857143, .velocity = {speed, speed}, .pressure = 10.33333, .dye = 1};
    cop_put_gas(setup, gas, primitive);
}

const cop_problem cop_problem_shu_osher45 = {
    .name = "shu_osher45",
    .summary = "Shu and Osher's shock and density wave at 45 degrees to the grid",
    .cartesian_only = true,
    .defaults = "mesh.lower = 0 0\n"
                "mesh.upper = 28.284271247461902 28.284271247461902\n"
                "boundary.x = periodic\n"
                "boundary.y = periodic\n"
                "physics.gamma = 1.4\n"
                "time.end = 1.8\n",
    .dim = 2,
    .initial = initial,
};
