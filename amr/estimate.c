#include "amr/estimate.h"

#include "amr/criteria.h"
#include "amr/demands.h"
#include "amr/foresee.h"
#include "amr/survey.h"
#include "amr/transfer.h"

#include <omp.h>
#include <stdlib.h>

typedef struct {
    const cop_stepper *stepper;
    const cop_moment *moment;
    const double *travel; /* see find_travel */
    cop_demands *demands;
    double *workspace, *estimate;
} inspector;

/* Fills travel[level] with the cells of that level that a feature on it can cross before the next
 * regrid. A level with speeds of its own may speed up until the step must shorten, so each counts
 * with at least the highest Courant number of any. */
static void find_travel(const cop_stepper *stepper, double *travel)
{
    const cop_mesh *mesh = stepper->mesh;
    const double span = stepper->policy.regrid_interval * cop_next_step(stepper);
    double per_tick = 0;
    for (int level = 0; level <= mesh->deepest; level++) {
        const cop_speeds speeds = cop_level_speeds(stepper, level);
        double rate = cop_crossing_rate(&mesh->grid, &speeds);
        travel[level] = rate > 0 ? ldexp(span * rate, level) : 0;
        per_tick = fmax(per_tick, ldexp(travel[level], -cop_halvings(stepper->schedule, level)));
    }
    const double finest = ldexp(per_tick, cop_halvings(stepper->schedule, mesh->deepest));
    for (int level = 0; level <= mesh->deepest; level++)
        travel[level] = fmax(travel[level], ldexp(finest, level - mesh->deepest));
}

/* Demands children for the places of level `parent` around each row's cells above `threshold`. */
static void demand_flagged(const inspector *task, int level, cop_box cells, double threshold,
                           int parent)
{
    const cop_policy *policy = &task->stepper->policy;
    const cop_grid *grid = &task->stepper->mesh->grid;
    const double *estimate = task->estimate;
    const int width = cop_box_extent(cells, 0);
    int buffer = (int)fmin(ceil(task->travel[level]) + policy->buffer, 0.25 * COP_MAX_AXIS_CELLS);
    cop_box last = {0};
    COP_FOR_ROWS (cells, j, k) {
        int first = cop_largest_of(estimate, width) > threshold ? 0 : width, end = width;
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

/* Inspects `cells` of `level` in a dense array with `ghosts` layers, and demands at most one level
 * more. Returns the largest estimate. */
static double inspect(const inspector *task, int level, cop_box cells, const double *conserved,
                      int ghosts)
{
    const cop_operations *operations = &task->stepper->operations;
    const cop_window window = {level,          cells, ghosts, conserved, task->moment->time,
                               task->workspace};
    const int count = (int)cop_box_cells(cells);
    const int deepest_parent = cop_min_int(level, task->stepper->mesh->grid.max_level - 1);
    if (operations->wanted_levels != NULL) {
        operations->wanted_levels(operations->context, &window, task->estimate);
        const double finest = cop_largest_of(task->estimate, count);
        for (int parent = 0; parent <= deepest_parent && parent < finest; parent++)
            demand_flagged(task, level, cells, parent, parent);
    }
    if (operations->estimate == NULL)
        return -INFINITY;
    operations->estimate(operations->context, &window, task->estimate);
    const double largest = cop_largest_of(task->estimate, count);
    if (largest > task->stepper->policy.refine_above)
        demand_flagged(task, level, cells, task->stepper->policy.refine_above, deepest_parent);
    return largest;
}

/* Gathers a patch with `ghosts` layers, and puts the task's arrays behind it. */
static cop_field gather_patch(inspector *task, int block, cop_box cells, int ghosts,
                              const cop_scratch *scratch)
{
    const cop_mesh *mesh = task->stepper->mesh;
    cop_box all = cop_box_grow(cells, mesh->grid.dim, ghosts);
    cop_field conserved = cop_box_field(scratch->patches, all);
    task->workspace = conserved.data + mesh->nvar * conserved.var;
    task->estimate = task->workspace + mesh->nvar * conserved.var;
    cop_gather(task->moment, block, all, conserved, scratch->gather);
    return conserved;
}

/* Returns whether the patch is calm. Unless flagged, it is also inspected as its parent would see
 * it: what would be refined again at once is never coarsened, so the mesh settles whatever the
 * thresholds. Wide windows need a second gather for that, and are spared it where nothing hangs
 * on it: halving the resolution raises a difference of five cells at most sixteenfold. */
static bool inspect_patch(inspector *task, int block, cop_key key, const cop_scratch *scratch)
{
    const cop_policy *policy = &task->stepper->policy;
    const cop_mesh *mesh = task->stepper->mesh;
    const cop_operations *operations = &task->stepper->operations;
    const int dim = mesh->grid.dim, ghosts = cop_estimate_ghosts(operations);
    const cop_box cells = cop_key_cells(&mesh->grid, key);
    if (operations->ignores_calm && operations->wanted_levels == NULL &&
        cop_is_calm(cop_foresee_unrest(task->moment, block, cop_box_grow(cells, dim, ghosts))))
        return true;
    cop_field conserved = gather_patch(task, block, cells, COP_WIDE_WINDOW, scratch);
    const double largest = inspect(task, key.level, cells, conserved.data, COP_WIDE_WINDOW);
    const bool calm = largest <= policy->coarsen_below;
    if (key.level == 0 || largest > policy->refine_above)
        return calm;
    if (operations->wide_windows) {
        if (!calm || (32 * largest < policy->refine_above && operations->wanted_levels == NULL))
            return calm;
        conserved = gather_patch(task, block, cells, ghosts, scratch);
    }
    const cop_box coarse = cop_box_coarsen(cop_box_grow(cells, dim, ghosts), dim, 2);
    cop_restrict_cells(cop_box_field(scratch->gather, coarse), conserved, coarse, mesh->nvar, dim,
                       cop_level_metric(&mesh->grid, key.level, 2 * coarse.lo[0]));
    inspect(task, key.level - 1, cop_box_coarsen(cells, dim, 2), scratch->gather, ghosts / 2);
    return calm;
}

cop_key_map cop_estimate_mesh(const cop_stepper *stepper, const cop_moment *moment, bool *calm)
{
    const cop_mesh *mesh = stepper->mesh;
    double travel[COP_MAX_LEVEL + 1];
    find_travel(stepper, travel);
    cop_demands *demands = cop_alloc((size_t)stepper->threads, sizeof *demands);
#pragma omp parallel for schedule(dynamic)
    for (int n = 0; n < stepper->blocks.count; n++) {
        const int b = stepper->blocks.queue[n];
        const cop_block *block = &stepper->blocks.block[b];
        inspector task = {stepper, moment, travel, .demands = &demands[omp_get_thread_num()]};
        bool asks = cop_follows_flow(&stepper->operations) && mesh->grid.max_level > 0 &&
                    block->level <= mesh->grid.max_level;
        const cop_scratch *scratch = cop_stepper_scratch(stepper);
        for (const int *patch = block->patch; patch < block->patch + block->count; patch++)
            calm[*patch] = !asks || inspect_patch(&task, b, mesh->patch[*patch].key, scratch);
    }
    cop_key_map places = cop_demands_deliver(mesh, demands, stepper->threads);
    free(demands);
    return places;
}
