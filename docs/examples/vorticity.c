/* A refinement criterion and a history column of your own, for any of the shipped problems.
 *   cc -O2 vorticity.c $(pkg-config --cflags --libs coppice) -o vorticity
 *   ./vorticity vortex.ini amr.max_level=1 amr.criterion=vorticity */
#include <coppice.h>

#include <math.h>

/* |dv/dx - du/dy| in each cell. Variable 1 is velocity_x, and 2 is velocity_y. */
static void estimate_vorticity(const cop_cells *cells, double *estimate)
{
    cop_field w = cells->primitive;
    for (int k = 0; k < cells->cells[2]; k++)
        for (int j = 0; j < cells->cells[1]; j++)
            for (int i = 0; i < cells->cells[0]; i++) {
                double dv = *cop_field_at(w, 2, i + 1, j, k) - *cop_field_at(w, 2, i - 1, j, k);
                double du = *cop_field_at(w, 1, i, j + 1, k) - *cop_field_at(w, 1, i, j - 1, k);
                *estimate++ = fabs(dv / cells->width[0] - du / cells->width[1]) / 2;
            }
}

static double kinetic_energy(const cop_setup *setup, const double x[3], double time,
                             const double *primitive)
{
    (void)x, (void)time;
    double square = 0;
    for (int a = 0; a < setup->dim; a++)
        square += primitive[1 + a] * primitive[1 + a];
    return primitive[0] * square / 2;
}

static const cop_criterion vorticity = {.name = "vorticity",
                                        .summary = "the size of the vorticity about z",
                                        .refine_above = 0.2,
                                        .coarsen_below = 0.05,
                                        .estimate = estimate_vorticity};

static const cop_history_column kinetic = {
    .name = "kinetic_energy", .reduction = COP_INTEGRAL, .value = kinetic_energy};

int main(int argc, char **argv)
{
    const cop_criterion *const criteria[] = {&vorticity, NULL};
    const cop_history_column *const columns[] = {&kinetic, NULL};
    return cop_main(argc, argv, &(cop_extensions){.criteria = criteria, .columns = columns});
}
