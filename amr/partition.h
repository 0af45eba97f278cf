/* Sharing the leaves among the ranks. */
#ifndef COP_AMR_PARTITION_H
#define COP_AMR_PARTITION_H

#include "amr/mesh.h"
#include "amr/schedule.h"

/* Collective. Moves patches along the curve so that each rank has equal work, and each family of
 * leaves lies on one rank: only then is coarsening independent of the number of ranks. A leaf's
 * work is its number of substeps. Voids all plans. */
void cop_partition(cop_mesh *mesh, cop_schedule schedule);

#endif
