#include "src/sim/advance.h"

#include "src/sim/balance.h"
#include "src/sim/forcing.h"
#include "src/sim/steady_step.h"
#include "src/sim/walls.h"

#include <string.h>

int cop_kernel_ghosts(const cop_config *config)
{
    return cop_ghost_layers(&config->scheme, config->grid.max_level > 0 && config->amr.q_term);
}

int cop_kernel_felt(const cop_config *config)
{
    return config->kernels->feels(&config->scheme, cop_kernel_ghosts(config));
}

static cop_layout layout_of(const cop_config *config, cop_box cells, int nvar)
{
    return cop_block_layout(config->grid.dim, nvar, cop_box_from(cells, cells.lo).hi,
                            cop_kernel_ghosts(config));
}

/* The parts of the workspace that follow the block. */
typedef struct {
    cop_field acceleration;
    double *centre[3], *walls, *balance, *kernels;
} parts;

static parts take_parts(const cop_config *config, cop_box cells, cop_room *room)
{
    const int dim = config->grid.dim, ghosts = cop_kernel_ghosts(config);
    parts place = {0};
    cop_take_field(room, layout_of(config, cells, config->equations.nvar));
    if (config->forcing.has_field)
        place.acceleration = cop_take_field(room, layout_of(config, cells, dim));
    size_t faces = 0;
    for (int a = 0; a < 3; a++) {
        place.centre[a] =
            cop_take_room(room, (size_t)cop_box_extent(cells, a) + 2 * (size_t)ghosts);
        faces += a < dim ? 2 * cop_box_cells(cop_box_face(cells, a, 0)) : 0;
    }
    place.walls = cop_take_room(room, faces);
    if (config->forcing.equilibrium != NULL)
        place.balance =
            cop_take_room(room, cop_balance_size(config, cop_box_from(cells, cells.lo).hi));
    place.kernels = cop_take_room(room, 0);
    return place;
}

size_t cop_kernel_workspace(const cop_config *config, const int most_cells[3])
{
    const cop_kernels *kernels = config->kernels;
    size_t rings = kernels->workspace_size(&config->equations, &config->scheme, most_cells);
    if (config->forcing.equilibrium != NULL) {
        const cop_scheme central = cop_central_scheme(&config->scheme);
        const size_t steady = kernels->workspace_size(&config->equations, &central, most_cells);
        rings = steady > rings ? steady : rings;
    }
    cop_room room = {0};
    take_parts(config, (cop_box){{0}, {most_cells[0], most_cells[1], most_cells[2]}}, &room);
    return room.used + rings;
}

cop_field cop_place_block(const cop_config *config, cop_box cells, double *workspace)
{
    return cop_take_field(&(cop_room){workspace, 0},
                          layout_of(config, cells, config->equations.nvar));
}

static void add_sources(const void *config, const cop_source_points *points)
{
    cop_add_sources(config, COP_IN_A_ROW, points);
}

/* The acceleration in a block and its ghosts. It is kept, unless the ghosts would take too much
 * memory, or in 3D it is quick to work out again. */
static cop_field find_acceleration(const cop_config *config, const cop_task *task,
                                   const double *const centre[3], cop_field spare)
{
    const int dim = config->grid.dim;
    const cop_layout layout = layout_of(config, task->cells, dim);
    if (*task->kept != NULL)
        return cop_take_field(&(cop_room){*task->kept, 0}, layout);
    const cop_box all =
        cop_box_grow(cop_box_from(task->cells, task->cells.lo), dim, cop_kernel_ghosts(config));
    if ((dim < 3 || config->forcing.field_is_slow) &&
        cop_box_cells(all) <= 4 * cop_box_cells(task->cells))
        *task->kept = cop_alloc_doubles(layout.size);
    const cop_field field =
        *task->kept != NULL ? cop_take_field(&(cop_room){*task->kept, 0}, layout) : spare;
    COP_FOR_ROWS (all, j, k)
        cop_find_acceleration(
            config, COP_IN_A_ROW,
            (const double *[]){centre[0] + all.lo[0], centre[1] + j, centre[2] + k},
            cop_box_extent(all, 0), cop_field_at(field, 0, all.lo[0], j, k), field.var);
    return field;
}

/* Tells the step where it is, and what acts there. */
static void drive(const cop_config *config, const cop_task *task, const parts *place,
                  cop_step *step)
{
    const int ghosts = cop_kernel_ghosts(config);
    for (int a = 0; a < 3; a++) {
        double *centre = place->centre[a] + ghosts;
        for (int i = -ghosts; i < step->cells[a] + ghosts; i++)
            centre[i] = cop_cell_centre(&config->grid, task->level, a, task->cells.lo[a] + i);
        step->centre[a] = centre;
        for (int i = -ghosts; a == 0 && i < step->cells[a] + ghosts; i++)
            centre[i] += cop_centroid_shift(step->metric, i) * step->width[a];
    }
    step->time = task->time;
    step->source = config->forcing.has_source ? add_sources : NULL;
    step->source_context = config;
    if (config->forcing.has_field)
        step->acceleration = find_acceleration(config, task, step->centre, place->acceleration);
}

static cop_step step_in(const cop_config *config, const cop_task *task, const parts *place)
{
    const cop_grid *grid = &config->grid;
    cop_step step = {
        .equations = &config->equations,
        .scheme = &config->scheme,
        .dt = task->dt,
        .mean_weight = config->amr.q_term ? cop_mean_weight(grid, task->level) : 0,
        .state = task->state,
        .next = task->next,
        .half = task->half,
        .workspace = place->kernels,
        .metric = cop_level_metric(grid, task->level, task->cells.lo[0]),
    };
    memcpy(step.calm_layers, task->calm_layers, sizeof step.calm_layers);
    memcpy(step.face_flux, task->face_flux, sizeof step.face_flux);
    for (int a = 0; a < 3; a++) {
        step.cells[a] = cop_box_extent(task->cells, a);
        step.width[a] = cop_cell_width(grid, task->level, a);
        step.alpha[a] = task->fastest.along[a];
    }
    if (config->forcing.is_driven)
        drive(config, task, place, &step);
    /* A mirror image does not close a curved wall. */
    if (config->forcing.is_driven || grid->geometry != COP_CARTESIAN)
        cop_mark_walls(config, task, place->walls, step.wall);
    return step;
}

cop_step cop_step_of(const cop_config *config, const cop_task *task)
{
    const parts place = take_parts(config, task->cells, &(cop_room){task->workspace, 0});
    return step_in(config, task, &place);
}

cop_events cop_run_kernel(const cop_simulation *simulation, const cop_task *task)
{
    const cop_config *config = simulation->config;
    cop_mishaps mishaps = {0};
    const parts place = take_parts(config, task->cells, &(cop_room){task->workspace, 0});
    cop_step step = step_in(config, task, &place);
    step.report = &mishaps;
    step.cautious = simulation->cautious;
    const int64_t limited_faces =
        simulation->equilibrium == NULL
            ? config->kernels->advance(&step)
            : cop_advance_balanced(config, simulation->equilibrium, task, &step, place.balance);
    return (cop_events){.limited_faces = limited_faces,
                        .limited_sources = mishaps.limited_sources,
                        .spoiled_cells = mishaps.spoiled_cells};
}
