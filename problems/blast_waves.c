/* Two blast waves collide between walls (Woodward & Colella 1984). */
#include "problems/gas.h"
#include "problems/geometry.h"

static void initial(const cop_setup *setup, const double x[3], double *primitive)
{
    double pressure = cop_is_before(x[0], 0.1) ? 1000 : cop_is_before(x[0], 0.9) ? 0.01 : 100;
    cop_put_gas(setup, (cop_gas){.density = 1, .pressure = pressure, .dye = pressure < 1},
                primitive);
}

const cop_problem cop_problem_blast_waves = {
    .name = "blast_waves",
    .summary = "Woodward and Colella's interacting blast waves",
    .defaults = "mesh.lower = 0 0 0\n"
                "mesh.upper = 1 0.125 0.125\n"
                "boundary.x = reflect\n"
                "boundary.y = reflect\n"
                "boundary.z = reflect\n"
                "physics.gamma = 1.4\n"
                "time.end = 0.038\n",
    .initial = initial,
};
