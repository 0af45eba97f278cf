/* Taking one block through a substep or a stage. Safe in any thread, for different blocks. */
#ifndef COP_AMR_ADVANCE_H
#define COP_AMR_ADVANCE_H

#include "amr/stepper.h"

/* Gathers and advances block `number`, and completes the patches that need no flux correction.
 * Adds to seconds[phase] what is spent outside the operations. */
void cop_advance_block(const cop_stepper *stepper, const cop_round *round, int number,
                       double *seconds);

/* After the exchange of fluxes: corrects and completes the block's other patches. */
void cop_correct_block(const cop_stepper *stepper, const cop_round *round, int number);

#endif
