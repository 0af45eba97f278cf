/* Changing the leaves, and carrying their values along conservatively. */
#ifndef COP_AMR_REGRID_H
#define COP_AMR_REGRID_H

#include "amr/forest.h"
#include "amr/gather.h"

/* Collective. Refines and coarsens by one level as marked, within 2:1 balance. `moment` shows the
 * patches' own states, and its exchange for all levels has ended. Returns whether any leaf on any
 * rank changed; if so, all plans are void, and cop_partition must come next. */
bool cop_regrid(cop_mesh *mesh, const cop_moment *moment, const cop_mark *marks);

#endif
