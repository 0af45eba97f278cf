/* Applying the refinement criterion to the patches. */
#ifndef COP_AMR_ESTIMATE_H
#define COP_AMR_ESTIMATE_H

#include "amr/key_map.h"
#include "amr/stepper.h"

enum { COP_WIDE_WINDOW = 2 }; /* layers of ghosts; other windows need one */

/* The layers around a patch that estimates read: twice a window's, for the parent's view. */
static inline int cop_estimate_ghosts(const cop_operations *operations)
{
    return 2 * (operations->wide_windows ? COP_WIDE_WINDOW : 1);
}

/* Whether anything but fixed places decides the mesh. */
static inline bool cop_follows_flow(const cop_operations *operations)
{
    return operations->estimate != NULL || operations->wanted_levels != NULL;
}

/* Collective; the exchange of `moment` has ended. Returns the places that must have children (see
 * cop_demands_deliver): around each flagged cell, as far as it can travel before the next regrid.
 * Sets `calm` for each patch that the criterion would let be coarsened. */
cop_key_map cop_estimate_mesh(const cop_stepper *stepper, const cop_moment *moment, bool *calm);

#endif
