/* Fitting the mesh to the flow and to the fixed regions. All functions are collective, need a
 * surveyed mesh and leave one. */
#ifndef COP_SIM_REFINE_H
#define COP_SIM_REFINE_H

#include "src/sim/stepper.h"

/* Coarsens by at most one level, and refines as deep as the demands now made reach. */
void cop_regrid_to_flow(cop_simulation *simulation);

/* Refines by one level, with the problem's seeds if `seeded`. Returns whether anything changed. */
bool cop_refine_once(cop_simulation *simulation, bool seeded);

#endif
