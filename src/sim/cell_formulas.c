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

void cop_evaluate_batch(const cop_config *config, const cop_evaluator *evaluator,
                        const cop_batch *batch, cop_field conserved, double *const *outputs)
{
    const cop_grid *grid = &config->grid;
    const cop_box box = batch->box;
    const size_t width = (size_t)cop_box_extent(box, 0), height = (size_t)cop_box_extent(box, 1);
    const int nvar = config->equations.nvar;
    double x[3][COP_BATCH_CELLS];
    double state[COP_MAX_VARS * COP_BATCH_CELLS], primitive[COP_MAX_VARS * COP_BATCH_CELLS];
    for (int done = 0, run = 0; done < batch->count; done += run) {
        const size_t cell = batch->first + (size_t)done, row = cell / width;
        const int i = (int)(cell % width), j = (int)(row % height), k = (int)(row / height);
        const double y = cop_coordinate(grid, batch->level, 1, box.lo[1] + j + 0.5);
        const double z = cop_coordinate(grid, batch->level, 2, box.lo[2] + k + 0.5);
        run = cop_min_int((int)width - i, batch->count - done);
        for (int n = 0; n < run; n++) {
            x[0][done + n] = cop_coordinate(grid, batch->level, 0, box.lo[0] + i + n + 0.5);
            x[1][done + n] = y;
            x[2][done + n] = z;
        }
        for (int v = 0; v < nvar; v++)
            memcpy(&state[v * COP_BATCH_CELLS + done], cop_field_at(conserved, v, i, j, k),
                   (size_t)run * sizeof(double));
    }
    config->kernels->to_primitive(&config->equations, state, primitive, COP_BATCH_CELLS,
                                  (size_t)batch->count);
    const double *inputs[COP_INPUT_COUNT] = {x[0], x[1], x[2], &batch->time};
    for (int v = 0; v < nvar; v++)
        inputs[COP_VARIABLE_INPUT + v] = &primitive[v * COP_BATCH_CELLS];
    cop_evaluate(evaluator, inputs, batch->count, outputs);
}
