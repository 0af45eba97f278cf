/* Formulas of place, time and state, evaluated at the centres of cells. */
#ifndef COP_SIM_CELL_FORMULAS_H
#define COP_SIM_CELL_FORMULAS_H

#include "src/input/config.h"

enum { COP_BATCH_CELLS = 256 };

/* Some cells of a box, in the order of its rows. */
typedef struct {
    int level;
    cop_box box; /* among all cells of the level */
    double time;
    size_t first; /* counted within the box */
    int count;    /* at most COP_BATCH_CELLS */
} cop_batch;

/* Moves on to the next cells, or from a `count` of 0 to the first. Returns whether there are any.
 */
bool cop_next_batch(cop_batch *batch);

/* Fills in the centres of its cells. */
void cop_place_batch(const cop_grid *grid, const cop_batch *batch, double x[3][COP_BATCH_CELLS]);

/* Fills `count` values of each output. `conserved` is counted from the box's lower corner. The
 * evaluator has the time as its shared input. */
void cop_evaluate_batch(const cop_config *config, const cop_evaluator *evaluator,
                        const cop_batch *batch, cop_field conserved, double *const *outputs);

#endif
