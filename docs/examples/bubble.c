/* A problem of your own: a shock runs along x into a bubble of light gas, in 2D or 3D.
 *   cc -O2 bubble.c $(pkg-config --cflags --libs coppice) -o bubble && ./bubble bubble.ini */
#include <coppice.h>

#include <math.h>

typedef struct {
    double mach, density;
} bubble;

static const cop_parameter parameters[] = {
    COP_PARAMETER(bubble, mach, COP_REAL, "2", .min = 1, .max = 100, .help = "of the shock"),
    COP_PARAMETER(bubble, density, COP_REAL, "0.14", .min = 1e-3, .max = 1e3, .help = "inside"),
    {0}};

/* Sets density, the velocity components (which arrive as 0) and pressure at one point. */
static void initial(const cop_setup *setup, const double x[3], double *primitive)
{
    const bubble *self = setup->data;
    double gamma = setup->equations->gamma, m2 = self->mach * self->mach;
    double *pressure = &primitive[1 + setup->dim];
    primitive[0] = hypot(hypot(x[0] - 0.5, x[1]), x[2]) < 0.2 ? self->density : 1;
    *pressure = 1;
    if (x[0] < 0.25) { /* behind the shock, by the Rankine-Hugoniot conditions */
        primitive[0] = (gamma + 1) * m2 / ((gamma - 1) * m2 + 2);
        primitive[1] = self->mach * sqrt(gamma) * (1 - 1 / primitive[0]);
        *pressure = (2 * gamma * m2 - gamma + 1) / (gamma + 1);
    }
}

static const cop_problem problem = {
    .name = "bubble",
    .summary = "a shock meets a bubble",
    .defaults = "mesh.upper = 2 0.5 0.5\n"
                "boundary.x = problem outflow\n" /* `problem` keeps the initial data there */
                "boundary.y = reflect\n"
                "boundary.z = reflect\n",
    .parameters = parameters,
    .data_size = sizeof(bubble),
    .initial = initial};

int main(int argc, char **argv)
{
    const cop_problem *const problems[] = {&problem, NULL};
    return cop_main(argc, argv, &(cop_extensions){.problems = problems});
}
