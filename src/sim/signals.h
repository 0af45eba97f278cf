/* The fastest signals in some cells, and in the inflow beside a patch, and the substep that they
 * allow. Safe in any thread. */
#ifndef COP_SIM_SIGNALS_H
#define COP_SIM_SIGNALS_H

#include "amr/operations.h"
#include "src/input/config.h"

/* A cell, in a patch or beside it. */
typedef struct {
    int index[3];
    double state[COP_MAX_VARS];
} cop_cell;

/* A copy of the cell whose variable v is values[v * stride]. */
cop_cell cop_cell_from(const cop_config *config, const double *values, ptrdiff_t stride,
                       const int index[3]);

/* The kernels' survey, with the widths of level 0. */
bool cop_survey_cells(const cop_config *config, const double *cells, ptrdiff_t stride,
                      ptrdiff_t count, cop_speeds *speeds);

/* The same for the states that the problem gives next to a patch. Stops at one that is not
 * admissible, and leaves it in `last`. */
bool cop_survey_inflow(const cop_config *config, cop_key key, double time, cop_speeds *speeds,
                       cop_cell *last);

/* The longest substep of `level` within time.cfl and time.cfl_sum; infinite if nothing moves. */
double cop_stable_substep(const cop_config *config, const cop_speeds *speeds, int level);

#endif
