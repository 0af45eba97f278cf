/* Wave splitting leaves a contact at rest undamped, and under SF-PIF and a force small waves would
 * grow at one that an equilibrium holds sharp. */
#ifndef COP_SIM_JUMP_DAMPING_H
#define COP_SIM_JUMP_DAMPING_H

#include "src/input/config.h"

/* Under such a scheme, adds to a step's results the fluxes that damp the departure of `start` from
 * `steady` at the latter's jumps. The two share a layout. Safe in any thread. */
void cop_damp_at_jumps(const cop_config *config, const cop_step *step, cop_field start,
                       cop_field steady, cop_field likeness);

#endif
