/* Applying the refinement criterion to the patches. */
#ifndef COP_AMR_ESTIMATE_H
#define COP_AMR_ESTIMATE_H

#include "amr/key_map.h"
#include "amr/stepper.h"

/* The layers around a patch that estimates read: twice a window's, for the parent's view. */
static inline int cop_estimate_ghosts(const cop_operations *operations)
{
    return operations->wide_windows ? 4 : 2;
}

/* Collective; the exchange of `moment` has ended. Returns the places that must have children (see
 * cop_demands_deliver): around each flagged cell, as far as it can travel before the next regrid.
 * Sets `calm` for each patch that the criterion would let be coarsened. */
cop_key_map cop_estimate_mesh(const cop_stepper *stepper, const cop_moment *moment, bool *calm);

#endif
