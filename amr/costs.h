/* Where a rank's time goes, and how evenly the ranks work. */
#ifndef COP_AMR_COSTS_H
#define COP_AMR_COSTS_H

#include <stdint.h>

typedef enum {
    COP_PHASE_ADVANCE,
    COP_PHASE_GHOST_FILL,
    COP_PHASE_FLUX_CORRECTION,
    COP_PHASE_REGRID,
    COP_PHASE_TIME_STEP, /* the reduction of wave speeds, with the wait for slower ranks */
    COP_PHASE_COUNT
} cop_phase;

/* The processor time that some advances of a patch took, for each thread. */
typedef struct {
    double seconds, advances;
} cop_effort;

/* What this process has spent on this rank since it started or resumed. */
typedef struct {
    double seconds[COP_PHASE_COUNT];
    int64_t cell_updates;
    /* Patches advanced, summed over the rounds: by all ranks, and by each round's busiest. */
    int64_t advances, busiest_advances;
} cop_costs;

#endif
