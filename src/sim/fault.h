/* Saying where a run went wrong. */
#ifndef COP_SIM_FAULT_H
#define COP_SIM_FAULT_H

#include "src/sim/simulation.h"

/* Collective, after a reduction that found an unsound patch. Writes "at x = ..., on level ..." and
 * the values found there. */
void cop_describe_unsound(const cop_simulation *simulation, cop_error *place);

/* Collective. The same for the patch with the fastest signal. */
void cop_describe_fastest(const cop_simulation *simulation, cop_error *place);

/* Collective. Refuses a potential or a source that is not finite in some cell. */
bool cop_check_forcing(const cop_simulation *simulation, cop_error *error);

#endif
