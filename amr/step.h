/* One attempt at a step of the whole mesh, with all the substeps or stages in it. */
#ifndef COP_AMR_STEP_H
#define COP_AMR_STEP_H

#include "amr/stepper.h"

typedef enum {
    COP_STEP_TAKEN,
    COP_STEP_TOO_LONG, /* signals sped up so much that later substeps would be unstable */
    COP_STEP_UNSOUND   /* a state is not admissible */
} cop_step_outcome;

/* The counts cover all ranks. */
typedef struct {
    cop_step_outcome outcome;
    int64_t cell_updates, ghost_exchanges, flux_corrections;
    cop_events events;
} cop_step_report;

/* Collective; needs a surveyed mesh. Steps from `start` by `dt` to the time `end`. If the step is
 * taken, the patches move on. Otherwise they stay, while the latest states and their surveys show
 * what went wrong. */
cop_step_report cop_try_step(cop_stepper *stepper, double start, double dt, double end);

#endif
