#include "src/io/picture_curves.h"

#include "base/memory.h"
#include "src/io/picture_raster.h"
#include "src/sim/sample.h"

#include <stdlib.h>
#include <string.h>

/* Collective. The values of all cells, or the exact ones; NULL except on rank 0. */
static double *gather_values(const cop_simulation *simulation, bool exact)
{
    const cop_config *config = simulation->config;
    const cop_mesh *mesh = simulation->mesh;
    const int size = mesh->grid.patch, cells = cop_level_cells(&mesh->grid, 0, 0);
    double *values = cop_alloc((size_t)cells, sizeof *values);
    double *sampled = cop_alloc_doubles(2 * (size_t)(mesh->nvar * size));
    double *primitive = sampled + (ptrdiff_t)mesh->nvar * size;
    for (const cop_patch *patch = mesh->patch; patch < mesh->patch + mesh->count; patch++) {
        if (exact)
            cop_sample_exact(config, patch->key, simulation->timeline.time, sampled);
        memcpy(values + (ptrdiff_t)patch->key.index[0] * size,
               cop_shown_values(config, exact ? sampled : patch->state, size, primitive),
               (size_t)size * sizeof *values);
    }
    free(sampled);
    /* All ranks but one have zeros, so this passes on its very bits. */
    MPI_Reduce(mesh->rank == 0 ? MPI_IN_PLACE : values, mesh->rank == 0 ? values : NULL, cells,
               MPI_UINT64_T, MPI_BOR, 0, mesh->comm);
    if (mesh->rank == 0)
        return values;
    free(values);
    return NULL;
}

cop_curves cop_trace_curves(const cop_simulation *simulation)
{
    const cop_config *config = simulation->config;
    cop_curves curves = {.cells = cop_level_cells(&config->grid, 0, 0),
                         .values = gather_values(simulation, false)};
    if (config->setup.has_exact)
        curves.exact = gather_values(simulation, true);
    double extreme[2] = {-INFINITY, -INFINITY};
    if (curves.values != NULL)
        cop_take_extremes(curves.values, curves.cells, extreme);
    const double least = extreme[0];
    if (curves.exact != NULL)
        cop_take_extremes(curves.exact, curves.cells, extreme);
    /* An exact solution may fall to a vacuum, many decades below any computed value. */
    if (config->output.picture_log)
        extreme[0] = least;
    cop_choose_range(extreme, config->output.picture_log, &curves.lowest, &curves.highest);
    const double margin = 0.04 * (curves.highest - curves.lowest);
    curves.lowest -= margin;
    curves.highest += margin;
    return curves;
}
