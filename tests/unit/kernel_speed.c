/* Times the step alone on one block of smooth flow, in million cell updates per second of CPU time.
 *
 *     kernel_speed [SHAPE...]     such as 64x64 or 16x16x32 */
#include "tests/unit/lone_block.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static void smooth_flow(const cop_equations *equations, const double x[3], double *w)
{
    double phase = 0.5 * x[0] + 0.3 * x[1] + 0.4 * x[2];
    for (int v = 0; v < equations->nvar; v++)
        w[v] = 0.7 + 0.2 * sin(phase + v);
}

static double cpu_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* The best of many steps, which other work on the machine disturbs least. */
static double best_rate(block_setup setup, cop_box box)
{
    lone_block *block = make_block(&setup, box, cop_box_extent(box, 0) % 16 ? 4 : 16, smooth_flow);
    cop_step step = block->step;
    step.half.tile = NULL;
    for (int a = 0; a < 3; a++)
        step.face_flux[a][0].data = step.face_flux[a][1].data = NULL;
    double best = INFINITY, end = cpu_seconds() + 0.06;
    for (int n = 0; n < 3 || cpu_seconds() < end; n++) {
        double start = cpu_seconds();
        setup.kernels->advance(&step);
        best = fmin(best, cpu_seconds() - start);
    }
    free_block(block);
    return 1e-6 * (double)cop_box_cells(box) / best;
}

static bool time_shape(const char *shape)
{
    static const cop_euler_constants dyed_air = {.gamma = 1.4, .scalars = 1};
    cop_box box = {{0, 0, 0}, {1, 1, 1}};
    int dim = 0;
    char *rest = NULL;
    do {
        box.hi[dim] = (int)strtol(rest ? rest + 1 : shape, &rest, 10);
        if (box.hi[dim] < 4 || box.hi[dim] > 512 || box.hi[dim] % 4)
            return false;
    } while (++dim < 3 && *rest == 'x');
    if (dim < 2 || *rest)
        return false;

    block_setup plain = default_setup(&cop_euler_system, &plain_air, dim);
    block_setup sharp = plain, dyed = default_setup(&cop_euler_system, &dyed_air, dim);
    sharp.scheme = dyed.scheme = sharp_scheme(COP_SFPIF4, COP_NESTED);
    block_setup means = sharp, stage = plain;
    means.mean_weight = 1.0 / 32;
    stage.scheme.integrator = COP_RK4;
    printf("%-12s %8.2f", shape, best_rate(sharp, box));
    printf(" %8.2f", best_rate(means, box));
    printf(" %8.2f", best_rate(dyed, box));
    printf(" %8.2f", best_rate(plain, box));
    printf(" %8.2f\n", best_rate(stage, box));
    return true;
}

int main(int argc, char **argv)
{
    static char *usual[] = {"32x32", "128x64", "16x16x16", "32x32x32", NULL};
    printf("%-12s %8s %8s %8s %8s %8s\n", "block", "sharp", "with Q", "1 scalar", "paper",
           "RK stage");
    for (char **shape = argc > 1 ? argv + 1 : usual; *shape; shape++)
        if (!time_shape(*shape)) {
            (void)fprintf(stderr, "%s: a shape is 2 or 3 multiples of 4, such as 64x64\n", *shape);
            return 2;
        }
    return 0;
}
