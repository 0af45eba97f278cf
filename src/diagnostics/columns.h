/* The history's further columns: those of the user's program, and those of the input. */
#ifndef COP_DIAGNOSTICS_COLUMNS_H
#define COP_DIAGNOSTICS_COLUMNS_H

#include "src/sim/simulation.h"

/* Collective. Gives every rank a value for each of config->diagnostics.names, with the same bits on
 * any number of ranks and threads. */
void cop_measure_columns(const cop_simulation *simulation, double *values);

#endif
