/* The formulas of [equilibrium] as the cells of a level. Safe in any thread. */
#ifndef COP_SIM_EQUILIBRIUM_MEANS_H
#define COP_SIM_EQUILIBRIUM_MEANS_H

#include "src/input/config.h"

/* Gives each cell of a box the mean of the conserved variables at the centres of the finest cells
 * in it, to round-off, so that a level is the restriction of the next. `out` is counted from the
 * box's lower corner. */
void cop_average_equilibrium(const cop_config *config, int level, cop_box box, cop_field out);

#endif
