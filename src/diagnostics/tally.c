#include "src/diagnostics/tally.h"

#include "base/memory.h"

#include <stdlib.h>

static cop_tally empty_tally(int sums, int maxima, size_t scratch)
{
    cop_tally tally = {cop_alloc(sums, sizeof(cop_sum)), cop_alloc_doubles(maxima),
                       cop_alloc_doubles(scratch)};
    for (int m = 0; m < maxima; m++)
        tally.maximum[m] = -INFINITY;
    return tally;
}

static void free_tally(cop_tally tally)
{
    free(tally.sum);
    free(tally.maximum);
    free(tally.scratch);
}

double *cop_tally_leaves(const cop_simulation *simulation, cop_tally_function *visit, int sums,
                         int maxima)
{
    const cop_mesh *mesh = simulation->mesh;
    cop_tally all = empty_tally(sums, maxima, 0);
#pragma omp parallel
    {
        cop_tally own = empty_tally(sums, maxima, 2 * cop_patch_cells(&mesh->grid) * mesh->nvar);
#pragma omp for schedule(guided) nowait
        for (int p = 0; p < mesh->count; p++)
            visit(simulation, p, &own);
#pragma omp critical(cop_tally)
        {
            for (int s = 0; s < sums; s++)
                cop_sum_merge(&all.sum[s], own.sum[s]);
            for (int m = 0; m < maxima; m++)
                cop_raise(&all.maximum[m], own.maximum[m]);
        }
        free_tally(own);
    }
    int words = sums * (int)(sizeof(cop_sum) / sizeof(int64_t));
    MPI_Allreduce(MPI_IN_PLACE, all.sum, words, MPI_INT64_T, MPI_SUM, mesh->comm);
    MPI_Allreduce(MPI_IN_PLACE, all.maximum, maxima, MPI_DOUBLE, MPI_MAX, mesh->comm);

    double *results = cop_alloc_doubles(sums + maxima);
    for (int s = 0; s < sums; s++)
        results[s] = cop_sum_value(all.sum[s]);
    for (int m = 0; m < maxima; m++)
        results[sums + m] = all.maximum[m] + 0.0; /* which zero won depends on the order */
    free_tally(all);
    return results;
}
