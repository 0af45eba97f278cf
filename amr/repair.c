#include "amr/repair.h"

#include "amr/mesh.h"
#include "amr/transfer.h"

#include <string.h>

typedef struct {
    const cop_rules *rules;
    const double *cells, *mean;
    size_t count;
    double *trial;
} pull;

static bool are_admissible(const cop_rules *rules, const double *cells, size_t count)
{
    return rules->admissible(rules->context, cells, (ptrdiff_t)count, count, NULL);
}

/* The same, whatever the carried variables hold. `trial` is as large as `cells`, or is `cells`. */
static bool are_sound(const cop_rules *rules, const double *cells, size_t count, double *trial)
{
    const size_t own = (size_t)(rules->nvar - rules->carried) * count;
    if (trial != cells)
        memcpy(trial, cells, own * sizeof *trial);
    memset(trial + own, 0, (size_t)rules->carried * count * sizeof *trial);
    return are_admissible(rules, trial, count);
}

/* Keeps these shares of the cells' departures from the mean, and returns the trial. A carried
 * variable departs from the mean concentration. */
static double *keep_shares(const pull *task, double share, double carried_share)
{
    const cop_rules *rules = task->rules;
    size_t count = task->count;
    for (int v = 0; v < rules->nvar; v++) {
        const double *from = task->cells + (size_t)v * count, mean = task->mean[v];
        double *to = task->trial + (size_t)v * count;
        if (v < rules->nvar - rules->carried) {
            for (size_t i = 0; i < count; i++)
                to[i] = share == 1 ? from[i] : mean + share * (from[i] - mean);
        } else {
            double concentration = mean / task->mean[0];
            for (size_t i = 0; i < count; i++)
                to[i] = concentration * task->trial[i] +
                        carried_share * (from[i] - concentration * task->cells[i]);
        }
    }
    return task->trial;
}

void cop_pull_to_mean(const cop_rules *rules, double *cells, size_t count, const double *mean,
                      double *trial)
{
    const double least = 0x1p-10;
    const pull task = {rules, cells, mean, count, trial};
    double share = 1;
    while (share > 0 && !are_sound(rules, keep_shares(&task, share, 0), count, trial))
        share = share > least ? share / 2 : 0;
    /* Stopping short keeps clear of a near vacuum, whose sound speed would ruin the time step. */
    if (share < 1)
        share *= 0.75;
    /* A trace beyond the bounds must cost no more than a trace of contrast. */
    double loss = 0;
    while (!are_admissible(rules, keep_shares(&task, share, share * (1 - loss)), count) && loss < 1)
        loss = loss > 0 ? 2 * loss : least * least;
    memcpy(cells, trial, (size_t)rules->nvar * count * sizeof *cells);
}

/* Columns twice as wide, which may be wider than those of level 0. */
static cop_metric coarser(cop_metric metric)
{
    return (cop_metric){metric.geometry, metric.first / 2, metric.inner / 2,
                        1.0 / 32 + metric.mean_weight / 4};
}

/* The mean of a cube of cells, by restriction for as long as that works, to keep symmetries. */
static void mean_of_cube(const cop_rules *rules, cop_metric metric, cop_field cells, int size,
                         double *scratch, double *mean)
{
    for (; rules->dim > 1 && size % 2 == 0; size /= 2, metric = coarser(metric)) {
        cop_box half = cop_cube(rules->dim, size / 2);
        cop_field coarse = cop_box_field(scratch, half);
        cop_restrict_cells(coarse, cells, half, rules->nvar, rules->dim, metric);
        cells = coarse;
        scratch += rules->nvar * coarse.var;
    }
    const cop_box rest = cop_cube(rules->dim, size);
    for (int v = 0; v < rules->nvar; v++) {
        double sum = 0, volume = 0;
        COP_FOR_BOX (rest, i, j, k) {
            sum += cop_volume_of(metric, i) * *cop_field_at(cells, v, i, j, k);
            volume += cop_volume_of(metric, i);
        }
        mean[v] = sum / volume;
    }
}

/* Returns whether the cube of `size` cells at cell 0 of `cells` is admissible afterwards. */
static bool repair_cube(const cop_rules *rules, cop_metric metric, cop_field cells, int size,
                        double *scratch)
{
    cop_box cube = cop_cube(rules->dim, size);
    size_t count = cop_box_cells(cube);
    cop_field dense = cop_box_field(scratch, cube);
    double *spare = scratch + (size_t)rules->nvar * count, mean[COP_MAX_VARS];
    cop_copy_cells(dense, cells, cube, rules->nvar);
    if (are_admissible(rules, dense.data, count))
        return true;
    mean_of_cube(rules, metric, dense, size, spare, mean);
    /* Carried variables may need a larger cube, or be beyond repair. The others do not wait. */
    const bool curable = are_admissible(rules, mean, 1);
    if (!curable &&
        (!are_sound(rules, mean, 1, spare) || are_sound(rules, dense.data, count, spare)))
        return false;
    cop_pull_to_mean(rules, dense.data, count, mean, spare);
    cop_copy_cells(cells, dense, cube, rules->nvar);
    return curable;
}

bool cop_repair_patch(const cop_rules *rules, const cop_grid *grid, cop_key key, int largest,
                      double *state, double *scratch)
{
    if (are_admissible(rules, state, cop_patch_cells(grid)))
        return true;
    cop_field patch = cop_patch_field(grid, state);
    for (int size = 2;; size = grid->patch % (2 * size) == 0 ? 2 * size : grid->patch) {
        bool sound = true;
        cop_box cubes = cop_cube(grid->dim, grid->patch / size);
        COP_FOR_BOX (cubes, i, j, k) {
            cop_field cells = cop_field_from(patch, (int[]){i * size, j * size, k * size});
            const cop_metric metric = cop_metric_from(cop_key_metric(grid, key), i * size);
            sound = repair_cube(rules, metric, cells, size, scratch) && sound;
        }
        if (sound || size >= largest)
            return sound;
    }
}
