/* Steps of the equilibrium's own block, which show the scheme's error. Safe in any thread. */
#ifndef COP_SIM_STEADY_STEP_H
#define COP_SIM_STEADY_STEP_H

#include "src/input/config.h"
#include "src/sim/room.h"

/* What a step hands out: cop_step's `next`, `half` and `all_fluxes`. */
typedef struct {
    cop_tiles next, half;
    cop_field flux[3];
} cop_outcome;

/* Room for that, in tiles of `size` cells along each edge. */
cop_outcome cop_take_outcome(cop_room *room, const cop_equations *equations, const int cells[3],
                             int size);

/* Takes the step `like`, but from `steady`, which it may spoil, and with the sources as they are at
 * t = 0. If `central`, it is one forward Euler step with central fluxes that nothing damps or
 * limits.
 */
void cop_step_steady(const cop_config *config, const cop_step *like, cop_field steady, bool central,
                     const cop_outcome *outcome);

/* The scheme of such a central step: linear weights, whose damping vanishes with cop_step.alpha. */
cop_scheme cop_central_scheme(const cop_scheme *scheme);

#endif
