/* Sharing the leaves among the ranks. */
#ifndef COP_AMR_PARTITION_H
#define COP_AMR_PARTITION_H

#include "amr/mesh.h"

/* Collective. Moves patches along the curve so that each rank has equal work, and each family of
 * leaves lies on one rank: only then is coarsening independent of the number of ranks. With
 * `subcycled`, a leaf is twice the work of one on the level above. Voids all plans. */
void cop_partition(cop_mesh *mesh, bool subcycled);

#endif
