#include "src/sim/advance.h"

#include <string.h>

int cop_kernel_ghosts(const cop_config *config)
{
    return cop_ghost_layers(&config->scheme, config->grid.max_level > 0 && config->amr.q_term);
}

static cop_layout layout_of(const cop_config *config, cop_box cells)
{
    return cop_block_layout(config->grid.dim, config->equations.nvar,
                            cop_box_from(cells, cells.lo).hi, cop_kernel_ghosts(config));
}

/* The kernels' own part of the workspace follows the block. */
static size_t block_size(const cop_config *config, cop_box cells)
{
    enum { ALIGNED = COP_ALIGNMENT / sizeof(double) };
    return (layout_of(config, cells).size / ALIGNED + 1) * ALIGNED;
}

size_t cop_kernel_workspace(const cop_config *config, const int most_cells[3])
{
    return block_size(config, (cop_box){{0}, {most_cells[0], most_cells[1], most_cells[2]}}) +
           config->kernels->workspace_size(&config->equations, &config->scheme, most_cells);
}

cop_field cop_place_block(const cop_config *config, cop_box cells, double *workspace)
{
    cop_layout layout = layout_of(config, cells);
    return (cop_field){workspace + layout.origin, layout.row, layout.plane, layout.var};
}

cop_events cop_run_kernel(const cop_simulation *simulation, const cop_task *task)
{
    const cop_config *config = simulation->config;
    cop_mishaps mishaps = {0};
    const cop_grid *grid = &config->grid;
    cop_step step = {
        .equations = &config->equations,
        .scheme = &config->scheme,
        .dt = task->dt,
        .mean_weight = config->amr.q_term ? cop_mean_weight(grid, task->level) : 0,
        .state = task->state,
        .next = task->next,
        .half = task->half,
        .workspace = task->workspace + block_size(config, task->cells),
        .report = &mishaps,
        .cautious = simulation->cautious,
    };
    memcpy(step.face_flux, task->face_flux, sizeof step.face_flux);
    for (int a = 0; a < 3; a++) {
        step.cells[a] = cop_box_extent(task->cells, a);
        step.width[a] = cop_cell_width(grid, task->level, a);
        step.alpha[a] = task->fastest.along[a];
    }
    const int64_t limited_faces = config->kernels->advance(&step);
    return (cop_events){.limited_faces = limited_faces, .spoiled_cells = mishaps.spoiled_cells};
}
