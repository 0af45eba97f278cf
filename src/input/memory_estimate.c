/* How much memory a run needs, and what -n prints. */
#include "src/input/report.h"

#include "amr/stepper.h"
#include "amr/trees.h"
#include "integrators/runge_kutta.h"
#include "src/input/values.h"

/* Copies of the state that a step holds. */
static double state_copies(const cop_config *config)
{
    int stages = 0;
    cop_stages(config->scheme.integrator, &stages);
    return cop_states_per_patch(stages, cop_keeps_state(config->scheme.integrator),
                                config->amr.subcycle != COP_SUBCYCLE_NONE &&
                                    config->grid.max_level > 0);
}

/* Doubles for each cell in the accelerations that blocks keep, with their ghosts. The blocks of a
 * refined mesh are taken to be two patches wide. */
static double kept_acceleration(const cop_config *config)
{
    const cop_grid *grid = &config->grid;
    if (!config->forcing.has_field || (grid->dim == 3 && !config->forcing.field_is_slow))
        return 0;
    int cells[3];
    cop_best_block(grid->dim, cells);
    for (int a = 0; a < grid->dim; a++) {
        const int most = grid->max_level > 0 ? 2 : grid->roots[a];
        cells[a] = grid->patch * cop_max_int(1, cop_min_int(cells[a] / grid->patch, most));
    }
    const int ghosts = cop_ghost_layers(&config->scheme, grid->max_level > 0);
    return (double)cop_block_layout(grid->dim, grid->dim, cells, ghosts).size /
           (cells[0] * cells[1] * cells[2]);
}

/* Copies of the state in the equilibrium's cells, of which one patch serves all along an axis that
 * its formulas ignore. */
static double equilibrium_copies(const cop_config *config)
{
    double copies = config->forcing.equilibrium != NULL;
    for (int a = 0; a < config->grid.dim; a++)
        copies /= config->forcing.equilibrium_varies[a] ? 1 : config->grid.roots[a];
    return copies;
}

/* The cells of `level` in the part of the domain that lies in `extent`, or in all of it. */
static double cells_within(const cop_grid *grid, int level, const cop_extent *extent)
{
    double cells = 1;
    for (int a = 0; a < grid->dim; a++) {
        cells *= cop_level_cells(grid, level, a);
        if (extent != NULL)
            cells *=
                (fmin(extent->upper[a], grid->upper[a]) - fmax(extent->lower[a], grid->lower[a])) /
                (grid->upper[a] - grid->lower[a]);
    }
    return cells;
}

cop_memory_estimate cop_estimate_memory(const cop_config *config)
{
    const cop_grid *grid = &config->grid;
    double added = 0;
    for (int i = 0; i < config->amr.region_count; i++) {
        const cop_region *region = &config->amr.region[i];
        added = fmax(added, cells_within(grid, region->level, &region->extent) -
                                cells_within(grid, 0, &region->extent));
    }
    const double copies = state_copies(config) + equilibrium_copies(config);
    const double per_cell =
        (copies * config->equations.nvar + kept_acceleration(config)) * sizeof(double);
    return (cop_memory_estimate){per_cell, per_cell * (cells_within(grid, 0, NULL) + added),
                                 per_cell * cells_within(grid, grid->max_level, NULL),
                                 cop_tree_bytes(grid)};
}

static const char *in_units(cop_arena *arena, double bytes)
{
    static const char *const units[] = {"kB", "MB", "GB", "TB", "PB", "EB"};
    size_t unit = 0;
    for (bytes /= 1000; bytes >= 999.5 && unit + 1 < sizeof units / sizeof *units; unit++)
        bytes /= 1000;
    return cop_format(arena, "%.3g %s", bytes, units[unit]);
}

void cop_print_config(FILE *out, const cop_config *config)
{
    cop_arena arena = {0};
    cop_memory_estimate memory = cop_estimate_memory(config);
    fprintf(out,
            "%s\n# Estimated memory for the mesh, on all ranks together, at %.0f bytes a cell:\n",
            config->resolved, memory.per_cell);
    if (config->grid.max_level == 0)
        fprintf(out, "# %s\n", in_units(&arena, memory.least));
    else
        fprintf(out, "# at least %s, and %s if the whole domain reaches level %d\n",
                in_units(&arena, memory.least), in_units(&arena, memory.most),
                config->grid.max_level);
    fprintf(out, "# Each rank also holds %s for the list of trees, %.0f in all\n",
            in_units(&arena, memory.trees),
            cop_tree_count(&config->grid, cop_base_level(&config->grid, 0)));
    cop_arena_free(&arena);
}

/* Cells of level 0, in the same proportions, that fill half of `available`. */
static const char *cells_that_fit(cop_arena *arena, const cop_config *config, double available)
{
    const cop_grid *grid = &config->grid;
    double shrink = pow(0.5 * available / cop_estimate_memory(config).least, 1.0 / grid->dim);
    double cells[3] = {0};
    for (int a = 0; a < grid->dim; a++)
        cells[a] = grid->patch * fmax(1, floor(grid->roots[a] * shrink));
    return cop_format_reals(arena, cells, grid->dim);
}

static const char *remedy_for(cop_arena *arena, const cop_config *config, double available,
                              int ranks)
{
    const cop_memory_estimate memory = cop_estimate_memory(config);
    const double roots = memory.per_cell * cells_within(&config->grid, 0, NULL);
    if (roots > available)
        return cop_format(arena, "take mesh.cells = %s", cells_that_fit(arena, config, available));
    if (roots + ranks * memory.trees <= available)
        return "make the regions in [amr] smaller or coarser";
    return "fewer ranks with more threads, or mesh.cells that a higher power of two divides, "
           "since every rank lists all trees";
}

bool cop_check_memory(const cop_config *config, double available, int ranks, cop_error *error)
{
    cop_memory_estimate memory = cop_estimate_memory(config);
    const double needed = memory.least + ranks * memory.trees;
    if (needed <= available)
        return true;
    cop_arena arena = {0};
    const char *remedy = remedy_for(&arena, config, available, ranks);
    cop_fail(error, COP_BAD_INPUT,
             "the mesh needs at least %s of memory, but this job has %s; use more nodes, or %s",
             in_units(&arena, needed), in_units(&arena, available), remedy);
    cop_arena_free(&arena);
    return false;
}
