/* A step is chosen from the state at its start. This looks at what inflows and sources will do
 * within it. */
#ifndef COP_SIM_FORESIGHT_H
#define COP_SIM_FORESIGHT_H

#include "src/sim/simulation.h"

/* Collective; needs a surveyed mesh. Halves `dt` until the step resolves their course in time, or
 * crosses a switch in a small part of a glance, and until it suits them as they are at its end.
 * Nothing beyond `until` is looked at. */
double cop_foresee(const cop_simulation *simulation, double dt, double until);

#endif
