/* Applying the refinement criterion to the patches. */
#ifndef COP_SIM_ESTIMATE_H
#define COP_SIM_ESTIMATE_H

#include "amr/key_map.h"
#include "src/sim/stepper.h"

/* Collective; the exchange of `moment` has ended. Returns the places that must have children (see
 * cop_demands_deliver): around each flagged cell, as far as it can travel before the next regrid.
 * Sets `calm` for each patch that the criterion would let be coarsened. */
cop_key_map cop_estimate_mesh(const cop_simulation *simulation, const cop_moment *moment,
                              bool *calm);

#endif
