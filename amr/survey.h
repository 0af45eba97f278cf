/* Wave speeds and soundness of the latest states, and the time step that they allow. */
#ifndef COP_AMR_SURVEY_H
#define COP_AMR_SURVEY_H

#include "amr/stepper.h"

/* Surveys a patch's latest state, which stands at `time`, and the inflow beside it. Leaves its
 * events alone. Returns whether all is admissible. Safe in any thread. */
bool cop_survey_patch(const cop_stepper *stepper, int patch, double time);

/* Collective, with one reduction. Renews the surveys of `first_level` and finer from their
 * patches', and then that of the whole mesh, which also learns of this rank's `advances`. */
void cop_survey_reduce(cop_stepper *stepper, int first_level, int64_t advances);

/* Collective. Surveys all patches, which stand at `time`, and reduces. */
void cop_survey_mesh(cop_stepper *stepper, double time);

void cop_add_events(cop_events *sum, const cop_events *part);

/* The largest speed over width of a level-0 cell, among the axes. */
double cop_crossing_rate(const cop_grid *grid, const cop_speeds *speeds);

/* The speeds that limit a level. Its own include those beside it on the next coarser level, whose
 * gas may enter. Gas from a finer level is no faster than that level's shorter substep allows. */
cop_speeds cop_level_speeds(const cop_stepper *stepper, int level);

/* Fills stable[level] with the longest substep at those speeds, up to the deepest level. */
void cop_stable_substeps(const cop_stepper *stepper, double *stable);

/* The longest step in which all substeps are stable; infinite if nothing moves. */
double cop_stable_step(const cop_stepper *stepper);

/* That step, unless the policy fixes another. */
double cop_next_step(const cop_stepper *stepper);

/* The MPI operation on cop_survey. */
MPI_User_function cop_merge_surveys;

#endif
