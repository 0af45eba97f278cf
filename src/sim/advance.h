/* One round: the levels that are due take a step or a stage, after one ghost exchange. */
#ifndef COP_SIM_ADVANCE_H
#define COP_SIM_ADVANCE_H

#include "integrators/runge_kutta.h"
#include "src/sim/stepper.h"

/* What a round means for one level. */
typedef struct {
    double dt;
    double end;  /* the time at which its result stands */
    bool second; /* of the two steps within one of the next coarser level */
} cop_level_step;

typedef struct {
    double time;
    const cop_stage *stage;
    int first_level; /* this level and the finer ones start a step */
    int done_level;  /* this level and the finer ones end theirs */
    cop_level_step of_level[COP_MAX_LEVEL + 1];
} cop_round;

/* Collective. Fills ghosts and advances the blocks of the levels that start a step. */
void cop_advance_levels(cop_simulation *simulation, const cop_round *round);

/* Collective. Corrects the fluxes between the levels that end a step. Returns whether there was a
 * round of correction. */
bool cop_correct_levels(cop_simulation *simulation, const cop_round *round);

#endif
