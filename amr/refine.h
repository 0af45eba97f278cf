/* Fitting the mesh to the flow and to the places that must be split, and the schedule to the mesh.
 * All functions are collective, need a surveyed mesh that stands at `time`, and leave one. */
#ifndef COP_AMR_REFINE_H
#define COP_AMR_REFINE_H

#include "amr/stepper.h"

/* Coarsens by at most one level, and refines as deep as the demands now made reach. */
void cop_regrid_to_flow(cop_stepper *stepper, double time);

/* Refines by one level; `at_start` goes to `must_split`. Returns whether anything changed. */
bool cop_refine_once(cop_stepper *stepper, double time, bool at_start);

#endif
