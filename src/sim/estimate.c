#include "src/sim/estimate.h"

#include "amr/demands.h"
#include "amr/transfer.h"
#include "base/vec.h"
#include "src/sim/survey.h"

#include <omp.h>
#include <stdlib.h>

typedef struct {
    const cop_config *config;
    double time;
    double travel; /* of the fastest signal before the next regrid, in cells of level 0 */
    cop_demands *demands;
    double *primitive, *estimate;
} inspector;

static double travel_between_regrids(const cop_simulation *simulation)
{
    const cop_config *config = simulation->config;
    double dt = config->time.dt > 0 ? config->time.dt : cop_stable_step(simulation);
    double rate = cop_crossing_rate(simulation);
    return rate > 0 ? config->amr.regrid_interval * dt * rate : 0;
}

static double largest_of(const double *values, int count)
{
    cop_vec lanes = cop_splat(-INFINITY);
    for (int i = 0; i < count; i += COP_LANES)
        lanes = cop_max(cop_load_some(values + i, count - i), lanes);
    double largest = -INFINITY;
    COP_EACH (lane, COP_LANES)
        largest = COP_LANE(lanes, lane) > largest ? COP_LANE(lanes, lane) : largest;
    return largest;
}

/* Demands one level more than `level`, or the finest, around each row's flagged cells. */
static void demand_flagged(const inspector *task, int level, cop_box cells)
{
    const cop_config *config = task->config;
    const cop_grid *grid = &config->grid;
    const double threshold = config->amr.refine_above, *estimate = task->estimate;
    const int parent = cop_min_int(level, grid->max_level - 1), width = cop_box_extent(cells, 0);
    int buffer =
        (int)fmin(ceil(ldexp(task->travel, level)) + config->amr.buffer, 0.25 * COP_MAX_AXIS_CELLS);
    cop_box last = {0};
    COP_FOR_ROWS (cells, j, k) {
        int first = largest_of(estimate, width) > threshold ? 0 : width, end = width;
        while (first < end && !(estimate[first] > threshold))
            first++;
        while (first < end && !(estimate[end - 1] > threshold))
            end--;
        estimate += width;
        if (first == end)
            continue;
        cop_box row = {{cells.lo[0] + first, j, k}, {cells.lo[0] + end, j + 1, k + 1}};
        cop_box places = cop_box_coarsen(cop_box_grow(row, grid->dim, buffer), grid->dim,
                                         grid->patch << (level - parent));
        if (cop_box_is_empty(last) || !cop_box_contains(last, places))
            cop_demand_places(task->demands, grid, parent, places);
        last = places;
    }
}

/* Estimates `cells` of `level` from a dense array with `ghosts` layers. Returns the largest. */
static double inspect(const inspector *task, int level, cop_box cells, const double *conserved,
                      int ghosts)
{
    const cop_config *config = task->config;
    const cop_grid *grid = &config->grid;
    cop_box all = cop_box_grow(cells, grid->dim, ghosts);
    cop_field primitive = cop_box_field(task->primitive, all);
    config->kernels->to_primitive(&config->equations, conserved, primitive.data, primitive.var,
                                  (size_t)primitive.var);
    cop_cells view = {&config->setup, cop_field_from(primitive, cop_box_from(cells, all.lo).lo),
                      config->amr.watched, .time = task->time, .level = level};
    for (int a = 0; a < 3; a++) {
        view.cells[a] = cop_box_extent(cells, a);
        view.lower[a] = cop_coordinate(grid, level, a, cells.lo[a]);
        view.width[a] = cop_cell_width(grid, level, a);
    }
    config->amr.criterion->estimate(&view, task->estimate);
    double largest = largest_of(task->estimate, (int)cop_box_cells(cells));
    if (largest > config->amr.refine_above)
        demand_flagged(task, level, cells);
    return largest;
}

/* Returns whether the patch is calm. Unless flagged, it is also inspected as its parent would see
 * it: what would be refined again at once is never coarsened, so the mesh settles whatever the
 * thresholds. */
static bool inspect_patch(inspector *task, const cop_moment *moment, int block, cop_key key,
                          const cop_scratch *scratch)
{
    const cop_grid *grid = &task->config->grid;
    const int nvar = moment->rules->nvar;
    cop_box cells = cop_key_cells(grid, key), all = cop_box_grow(cells, grid->dim, 2);
    cop_field conserved = cop_box_field(scratch->patches, all);
    task->primitive = conserved.data + nvar * conserved.var;
    task->estimate = task->primitive + nvar * conserved.var;
    cop_gather(moment, block, all, conserved, scratch->gather);
    double largest = inspect(task, key.level, cells, conserved.data, 2);
    if (key.level > 0 && largest <= task->config->amr.refine_above) {
        cop_box coarse = cop_box_coarsen(all, grid->dim, 2);
        cop_restrict_cells(cop_box_field(scratch->gather, coarse), conserved, coarse, nvar,
                           grid->dim);
        inspect(task, key.level - 1, cop_box_coarsen(cells, grid->dim, 2), scratch->gather, 1);
    }
    return largest <= task->config->amr.coarsen_below;
}

cop_key_map cop_estimate_mesh(const cop_simulation *simulation, const cop_moment *moment,
                              bool *calm)
{
    const cop_config *config = simulation->config;
    const cop_stepper *stepper = simulation->stepper;
    const double travel = travel_between_regrids(simulation);
    cop_demands *demands = cop_alloc((size_t)stepper->threads, sizeof *demands);
#pragma omp parallel for schedule(dynamic)
    for (int b = 0; b < stepper->blocks.count; b++) {
        const cop_block *block = &stepper->blocks.block[b];
        inspector task = {config, moment->time, travel, .demands = &demands[omp_get_thread_num()]};
        bool asks = config->amr.criterion != NULL && config->grid.max_level > 0 &&
                    block->level <= config->grid.max_level;
        const cop_scratch *scratch = cop_stepper_scratch(simulation);
        for (const int *patch = block->patch; patch < block->patch + block->count; patch++)
            calm[*patch] = !asks || inspect_patch(&task, moment, b,
                                                  simulation->mesh->patch[*patch].key, scratch);
    }
    cop_key_map places = cop_demands_deliver(simulation->mesh, demands, stepper->threads);
    free(demands);
    return places;
}
