/* Applying the refinement criterion to the patches. */
#ifndef COP_AMR_ESTIMATE_H
#define COP_AMR_ESTIMATE_H

#include "amr/key_map.h"
#include "amr/stepper.h"

enum { COP_WINDOW_GHOSTS = 2 }; /* the most layers around a window */

/* Collective; the exchange of `moment` has ended. Returns the places that must have children (see
 * cop_demands_deliver): around each flagged cell, as far as it can travel before the next regrid.
 * Sets `calm` for each patch that the criterion would let be coarsened. */
cop_key_map cop_estimate_mesh(const cop_stepper *stepper, const cop_moment *moment, bool *calm);

#endif
