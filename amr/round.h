/* One round: the levels that are due take a substep or a stage, after one ghost exchange. */
#ifndef COP_AMR_ROUND_H
#define COP_AMR_ROUND_H

#include "amr/stepper.h"

/* Collective. Fills ghosts and advances the blocks of the levels that start a substep. */
void cop_advance_levels(cop_stepper *stepper, const cop_round *round);

/* Collective. Corrects the fluxes between the levels that end a substep. Returns whether there was
 * anything to correct. */
bool cop_correct_levels(cop_stepper *stepper, const cop_round *round);

#endif
