/* Sharing the leaves among the ranks. */
#ifndef COP_AMR_PARTITION_H
#define COP_AMR_PARTITION_H

#include "amr/costs.h"
#include "amr/mesh.h"
#include "amr/schedule.h"

/* Collective. Moves patches along the curve so that each rank has equal work; a leaf's is its
 * number of substeps, scaled by the pace of its rank's `effort` where ranks have many leaves.
 * Coarsening needs `whole_families`, each on one rank, since it would otherwise depend on the
 * partition. They are kept so anyway where that costs little. Voids all plans. */
void cop_partition(cop_mesh *mesh, cop_schedule schedule, bool whole_families, cop_effort effort);

#endif
