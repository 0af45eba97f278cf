/* One round: one ghost exchange, the advances that are due, and one flux correction. */
#ifndef COP_AMR_ROUND_H
#define COP_AMR_ROUND_H

#include "amr/stepper.h"

/* Collective. Exchanges ghosts for the levels that start a substep, and advances the blocks whose
 * turn it is. Returns the number of their patches on this rank. */
int64_t cop_advance_levels(cop_stepper *stepper, const cop_round *round);

/* Collective. Corrects the fluxes between the levels that end a substep. Returns whether there was
 * anything to correct. */
bool cop_correct_levels(cop_stepper *stepper, const cop_round *round);

#endif
