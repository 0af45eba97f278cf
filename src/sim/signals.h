/* The fastest signals in some cells, and in the inflow beside a patch. Safe in any thread. */
#ifndef COP_SIM_SIGNALS_H
#define COP_SIM_SIGNALS_H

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
                      ptrdiff_t count, cop_signals *signals);

/* The same for the states that the problem gives next to a patch. Stops at one that is not
 * admissible, and leaves it in `last`. */
bool cop_survey_inflow(const cop_config *config, cop_key key, double time, cop_signals *signals,
                       cop_cell *last);

/* The largest speed over width of a level-0 cell, among the axes. */
double cop_rate_of(const cop_grid *grid, const cop_signals *signals);

#endif
