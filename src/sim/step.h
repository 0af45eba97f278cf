/* One attempt at a step of level 0, with all the substeps or stages in it. */
#ifndef COP_SIM_STEP_H
#define COP_SIM_STEP_H

#include "src/sim/stepper.h"

typedef enum {
    COP_STEP_TAKEN,
    COP_STEP_TOO_LONG, /* signals sped up so much that later substeps would be unstable */
    COP_STEP_UNSOUND   /* a state is not admissible */
} cop_step_outcome;

/* Collective. Steps by `dt` to the time `end`. If the step is taken, the patches and the timeline
 * move on. Otherwise they stay, while the latest states and their surveys show what went wrong. */
cop_step_outcome cop_try_step(cop_simulation *simulation, double dt, double end);

#endif
