#include "src/sim/regions.h"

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

bool cop_is_held_fine(const cop_config *config, cop_key key, bool at_start)
{
    const cop_grid *grid = &config->grid;
    for (int n = 0; n < config->amr.region_count; n++)
        if (key.level < config->amr.region[n].level &&
            overlaps(grid, key, &config->amr.region[n].extent))
            return true;
    for (int n = 0; at_start && n < config->setup.seed_count; n++)
        if (overlaps(grid, key, &config->setup.seed[n]))
            return true;
    return false;
}
