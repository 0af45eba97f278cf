#include "src/diagnostics/columns.h"

#include "src/diagnostics/probe.h"
#include "src/diagnostics/tally.h"
#include "src/sim/forcing.h"

#include <stdlib.h>

static int count_functions(const cop_config *config)
{
    int count = 0;
    while (config->columns[count] != NULL)
        count++;
    return count;
}

static void call_functions(const cop_simulation *simulation, int patch, cop_tally *tally)
{
    const cop_config *config = simulation->config;
    const cop_grid *grid = &config->grid;
    const cop_patch *leaf = &simulation->mesh->patch[patch];
    size_t cells = cop_patch_cells(grid);
    config->kernels->to_primitive(&config->equations, leaf->state, tally->scratch, (ptrdiff_t)cells,
                                  cells);
    int level = leaf->key.level;
    const double unit = cop_unit_volume(grid, level);
    const cop_metric metric = cop_level_metric(grid, level, 0);
    cop_box box = cop_key_cells(grid, leaf->key);
    const double *cell = tally->scratch;
    COP_FOR_BOX (box, i, j, k) {
        double x[3] = {cop_coordinate(grid, level, 0, i + 0.5),
                       cop_coordinate(grid, level, 1, j + 0.5),
                       cop_coordinate(grid, level, 2, k + 0.5)};
        double primitive[COP_MAX_VARS];
        for (int v = 0; v < config->equations.nvar; v++)
            primitive[v] = cell[v * cells];
        cell++;
        for (int c = 0; config->columns[c] != NULL; c++) {
            const cop_history_column *column = config->columns[c];
            double value = column->value(&config->setup, x, simulation->timeline.time, primitive);
            if (column->reduction == COP_INTEGRAL)
                cop_sum_add(&tally->sum[c], value * (unit * cop_volume_of(metric, i)));
            else
                cop_raise(&tally->maximum[c], column->reduction == COP_MINIMUM ? -value : value);
        }
    }
}

/* Adds a batch's values to column c. An extreme leaves its sum at 0, unless a value is NaN. */
static void reduce_batch(const cop_grid *grid, const cop_batch *batch, const double *values,
                         cop_reduction reduction, cop_tally *tally, size_t c)
{
    if (reduction == COP_INTEGRAL) {
        const double unit = cop_unit_volume(grid, batch->level);
        const cop_metric metric = cop_level_metric(grid, batch->level, batch->box.lo[0]);
        const int width = cop_box_extent(batch->box, 0);
        double sum = 0;
        for (int i = 0, column = (int)(batch->first % (size_t)width); i < batch->count; i++) {
            sum += values[i] * (unit * cop_volume_of(metric, column));
            column = column + 1 < width ? column + 1 : 0;
        }
        cop_sum_add(&tally->sum[c], sum);
        return;
    }
    const double sign = reduction == COP_MINIMUM ? -1 : 1;
    double most = -INFINITY;
    bool undefined = false;
    for (int i = 0; i < batch->count; i++) {
        cop_raise(&most, sign * values[i]);
        undefined |= isnan(values[i]);
    }
    cop_raise(&tally->maximum[c], most);
    if (undefined)
        cop_sum_add(&tally->sum[c], NAN);
}

static void evaluate_formulas(const cop_simulation *simulation, int patch, cop_tally *tally)
{
    const cop_config *config = simulation->config;
    const cop_diagnostics_config *diagnostics = &config->diagnostics;
    const cop_patch *leaf = &simulation->mesh->patch[patch];
    const size_t count = diagnostics->reductions.count;
    double *values = cop_alloc_doubles(count * COP_BATCH_CELLS);
    double **outputs = cop_alloc(count, sizeof *outputs);
    for (size_t c = 0; c < count; c++)
        outputs[c] = values + c * COP_BATCH_CELLS;
    cop_batch batch = {leaf->key.level, cop_key_cells(&config->grid, leaf->key),
                       .time = simulation->timeline.time};
    while (cop_next_batch(&batch)) {
        cop_evaluate_batch(config, diagnostics->reduced, &batch,
                           cop_patch_field(&config->grid, leaf->state), outputs);
        for (size_t c = 0; c < count; c++)
            reduce_batch(&config->grid, &batch, outputs[c], diagnostics->reductions.item[c], tally,
                         c);
    }
    free(outputs);
    free(values);
}

static void weigh_patch(const cop_simulation *simulation, int patch, cop_tally *tally)
{
    const cop_config *config = simulation->config;
    const cop_patch *leaf = &simulation->mesh->patch[patch];
    cop_batch batch = {leaf->key.level, cop_key_cells(&config->grid, leaf->key),
                       .time = simulation->timeline.time};
    while (cop_next_batch(&batch)) {
        cop_points points;
        double energy[COP_POINTS];
        cop_take_points(config, &batch, leaf->state, &points);
        cop_find_potential(config, &points, energy);
        for (int i = 0; i < batch.count; i++)
            energy[i] *= points.conserved[0][i];
        reduce_batch(&config->grid, &batch, energy, COP_INTEGRAL, tally, 0);
    }
}

/* Tallies one sum and one maximum for each of `count` columns. */
static void reduce(const cop_simulation *simulation, cop_tally_function *visit,
                   const cop_reduction *reductions, int count, double *values)
{
    if (count == 0)
        return;
    double *results = cop_tally_leaves(simulation, visit, count, count);
    for (int c = 0; c < count; c++) {
        const cop_reduction reduction = reductions[c];
        const double extreme =
            reduction == COP_MINIMUM ? 0 - results[count + c] : results[count + c];
        values[c] = reduction == COP_INTEGRAL || isnan(results[c]) ? results[c] : extreme;
    }
    free(results);
}

void cop_measure_columns(const cop_simulation *simulation, double *values)
{
    const cop_config *config = simulation->config;
    const int functions = count_functions(config);
    const int formulas = (int)config->diagnostics.reductions.count;
    cop_reduction *reductions = cop_alloc((size_t)functions, sizeof *reductions);
    for (int c = 0; c < functions; c++)
        reductions[c] = config->columns[c]->reduction;
    reduce(simulation, call_functions, reductions, functions, values);
    reduce(simulation, evaluate_formulas, config->diagnostics.reductions.item, formulas,
           values + functions);
    cop_read_probes(simulation, values + functions + formulas);
    if (config->diagnostics.potential_energy)
        reduce(simulation, weigh_patch, &(cop_reduction){COP_INTEGRAL}, 1,
               values + config->diagnostics.names.count - 1);
    free(reductions);
}
