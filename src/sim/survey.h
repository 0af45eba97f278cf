/* Wave speeds and soundness of the latest states, and the time step that they allow. */
#ifndef COP_SIM_SURVEY_H
#define COP_SIM_SURVEY_H

#include "src/sim/stepper.h"

/* Surveys a patch's latest state, which stands at `time`, and the inflow beside it. Leaves its
 * counts alone. Returns whether all is admissible. Safe in any thread. */
bool cop_survey_patch(const cop_simulation *simulation, int patch, double time);

/* Collective, with one reduction. Takes in the patch surveys of `first_level` and finer, and renews
 * stepper->global; its counts cover those levels only. */
void cop_survey_reduce(cop_simulation *simulation, int first_level);

/* Collective. Surveys all patches at the timeline's time, and reduces. */
void cop_survey_mesh(cop_simulation *simulation);

/* cop_rate_of the fastest signals anywhere. */
double cop_crossing_rate(const cop_simulation *simulation);

/* The longest step of level 0 within time.cfl and time.cfl_sum; infinite if nothing moves. */
double cop_stable_step(const cop_simulation *simulation);

/* The MPI operation on cop_survey. */
MPI_User_function cop_merge_surveys;

#endif
