/* The sizes against which criteria measure velocities and scalars. These pass through 0 or fade to
 * traces, where a change relative to the local value means nothing. */
#ifndef COP_SIM_SCALES_H
#define COP_SIM_SCALES_H

#include "src/sim/simulation.h"

/* Collective; needs a surveyed mesh. Renews simulation->scale. Costs nothing unless such a variable
 * is watched. */
void cop_measure_scales(cop_simulation *simulation);

#endif
