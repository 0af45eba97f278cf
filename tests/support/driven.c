/* A problem whose potential and source are C functions, for comparison with the same formulas. */
#include <coppice.h>
#include <math.h>

enum { DENSITY = 0, PRESSURE = 3, ENERGY = 3 };

static void initial(const cop_setup *setup, const double x[3], double *primitive)
{
    (void)setup, (void)x;
    primitive[DENSITY] = primitive[PRESSURE] = 1;
}

static double potential(const cop_setup *setup, const double x[3], double gradient[3])
{
    (void)setup;
    gradient[0] = cos(x[0]) * x[1];
    gradient[1] = sin(x[0]);
    return sin(x[0]) * x[1];
}

static void source(const cop_setup *setup, const cop_source_points *at)
{
    (void)setup;
    const double *pressure = at->primitive + PRESSURE * at->stride;
    double *energy = at->rate + ENERGY * at->stride;
    for (int i = 0; i < at->count; i++)
        energy[i] -= 1000 * at->time * at->x[1][i] * pressure[i];
}

int main(int argc, char **argv)
{
    const cop_problem problem = {"driven", .initial = initial, .potential = potential,
                                 .source = source};
    return cop_main(argc, argv,
                    &(cop_extensions){.problems = (const cop_problem *[]){&problem, NULL}});
}
