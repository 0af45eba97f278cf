/* Choosing which levels halve their substep. Halving on more levels spares the coarse ones work,
 * but lengthens the time between regrids, and so widens the buffers of the fine ones. */
#ifndef COP_AMR_CHEAPEST_H
#define COP_AMR_CHEAPEST_H

#include "amr/schedule.h"

/* Figures of the whole mesh, so that the choice does not depend on the partition. */
typedef struct {
    int deepest;
    int64_t patches[COP_MAX_LEVEL + 1];
    double stable[COP_MAX_LEVEL + 1]; /* the longest substep; may be infinite */
    int dim, regrid_interval;
    double reach; /* patch widths of buffer that each substep between two regrids needs */
} cop_workload;

/* The schedule with the least work per unit of time. Levels beyond the deepest halve, so that a
 * new level leaves the step as it is. */
cop_schedule cop_cheapest_schedule(const cop_workload *load);

#endif
