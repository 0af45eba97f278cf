#include "src/sim/refine.h"

#include "amr/regrid.h"
#include "src/sim/estimate.h"
#include "src/sim/survey.h"

#include <stdlib.h>

typedef struct {
    bool coarsens, seeded;
} policy;

/* Whether a patch overlaps an extent by more than round-off, or holds it. */
static bool overlaps(const cop_grid *grid, cop_key key, const cop_extent *extent)
{
    cop_box cells = cop_key_cells(grid, key);
    for (int a = 0; a < grid->dim; a++) {
        double slack = fmin(1e-6 * cop_cell_width(grid, grid->max_level, a),
                            0.25 * (extent->upper[a] - extent->lower[a]));
        if (cop_coordinate(grid, key.level, a, cells.hi[a]) < extent->lower[a] + slack ||
            cop_coordinate(grid, key.level, a, cells.lo[a]) > extent->upper[a] - slack)
            return false;
    }
    return true;
}

/* Whether the place `key` must have children. */
static bool must_split(const cop_config *config, const cop_key_map *demanded, policy how,
                       cop_key key)
{
    const cop_grid *grid = &config->grid;
    if (key.level >= grid->max_level)
        return false;
    for (int n = 0; n < config->amr.region_count; n++)
        if (key.level < config->amr.region[n].level &&
            overlaps(grid, key, &config->amr.region[n].extent))
            return true;
    for (int n = 0; how.seeded && n < config->setup.seed_count; n++)
        if (overlaps(grid, key, &config->setup.seed[n]))
            return true;
    return cop_key_map_find(demanded, key) != COP_ABSENT;
}

/* Returns whether some patch must be refined by more than one level. */
static bool mark_patches(const cop_simulation *simulation, const cop_moment *moment, policy how,
                         cop_mark *marks)
{
    const cop_config *config = simulation->config;
    const cop_mesh *mesh = simulation->mesh;
    bool *calm = cop_alloc((size_t)mesh->count, sizeof *calm), deeper = false;
    cop_key_map demanded = cop_estimate_mesh(simulation, moment, calm);
    for (int p = 0; p < mesh->count; p++) {
        cop_key key = mesh->patch[p].key;
        if (must_split(config, &demanded, how, key)) {
            marks[p] = COP_REFINE;
            for (int child = 0; child < 1 << mesh->grid.dim; child++)
                deeper = deeper || must_split(config, &demanded, how, cop_key_child(key, child));
        } else if (how.coarsens && calm[p] && key.level > 0 &&
                   !must_split(config, &demanded, how, cop_key_parent(key))) {
            marks[p] = COP_COARSEN;
        }
    }
    cop_key_map_clear(&demanded);
    free(calm);
    MPI_Allreduce(MPI_IN_PLACE, &deeper, 1, MPI_C_BOOL, MPI_LOR, mesh->comm);
    return deeper;
}

/* Returns whether the mesh changed. */
static bool regrid_once(cop_simulation *simulation, policy how, bool *deeper)
{
    const cop_moment moment = cop_stepper_moment(simulation->stepper, simulation->timeline.time);
    cop_exchange_start(&moment, 0, &(cop_traffic){0});
    cop_exchange_wait(&moment);
    cop_mark *marks = cop_alloc((size_t)simulation->mesh->count, sizeof *marks);
    *deeper = mark_patches(simulation, &moment, how, marks);
    bool changed = cop_regrid(simulation->mesh, &moment, marks);
    free(marks);
    if (changed) {
        cop_stepper_plan(simulation);
        cop_survey_mesh(simulation);
    }
    return changed;
}

void cop_regrid_to_flow(cop_simulation *simulation)
{
    bool deeper = false;
    regrid_once(simulation, (policy){.coarsens = true}, &deeper);
    while (deeper)
        regrid_once(simulation, (policy){0}, &deeper);
}

bool cop_refine_once(cop_simulation *simulation, bool seeded)
{
    bool deeper = false;
    return simulation->config->grid.max_level > 0 &&
           regrid_once(simulation, (policy){.seeded = seeded}, &deeper);
}
