#include "src/sim/cell_formulas.h"

#include "problems/formula_set.h"

#include <string.h>

bool cop_next_batch(cop_batch *batch)
{
    batch->first += (size_t)batch->count;
    const size_t left = cop_box_cells(batch->box) - batch->first;
    batch->count = left < COP_BATCH_CELLS ? (int)left : COP_BATCH_CELLS;
    return left > 0;
}

/* Finds the batch's cell number `done` within its box. Returns how many follow in that row. */
static int find_run(const cop_batch *batch, int done, int cell[3])
{
    const size_t width = (size_t)cop_box_extent(batch->box, 0);
    const size_t height = (size_t)cop_box_extent(batch->box, 1);
    const size_t number = batch->first + (size_t)done, row = number / width;
    cell[0] = (int)(number % width);
    cell[1] = (int)(row % height);
    cell[2] = (int)(row / height);
    return cop_min_int((int)width - cell[0], batch->count - done);
}

void cop_place_batch(const cop_grid *grid, const cop_batch *batch, double x[3][COP_BATCH_CELLS])
{
    const int *lo = batch->box.lo;
    for (int done = 0, run = 0, cell[3]; done < batch->count; done += run) {
        run = find_run(batch, done, cell);
        const double y = cop_cell_centre(grid, batch->level, 1, lo[1] + cell[1]);
        const double z = cop_cell_centre(grid, batch->level, 2, lo[2] + cell[2]);
        const int above = done - cop_box_extent(batch->box, 0);
        for (int n = 0; n < run; n++) {
            x[0][done + n] = above >= 0
                                 ? x[0][above + n]
                                 : cop_cell_centre(grid, batch->level, 0, lo[0] + cell[0] + n);
            x[1][done + n] = y;
            x[2][done + n] = z;
        }
    }
}

void cop_evaluate_batch(const cop_config *config, const cop_evaluator *evaluator,
                        const cop_batch *batch, cop_field conserved, double *const *outputs)
{
    const int nvar = config->equations.nvar;
    double x[3][COP_BATCH_CELLS];
    double state[COP_MAX_VARS * COP_BATCH_CELLS], primitive[COP_MAX_VARS * COP_BATCH_CELLS];
    cop_place_batch(&config->grid, batch, x);
    for (int done = 0, run = 0, cell[3]; done < batch->count; done += run) {
        run = find_run(batch, done, cell);
        for (int v = 0; v < nvar; v++)
            memcpy(&state[v * COP_BATCH_CELLS + done],
                   cop_field_at(conserved, v, cell[0], cell[1], cell[2]),
                   (size_t)run * sizeof(double));
    }
    config->kernels->to_primitive(&config->equations, state, primitive, COP_BATCH_CELLS,
                                  (size_t)batch->count);
    const double *inputs[COP_INPUT_COUNT] = {x[0], x[1], x[2], &batch->time};
    for (int v = 0; v < nvar; v++)
        inputs[COP_VARIABLE_INPUT + v] = &primitive[v * COP_BATCH_CELLS];
    cop_evaluate(evaluator, inputs, batch->count, outputs);
}
