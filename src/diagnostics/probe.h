/* The state at the probes' points. */
#ifndef COP_DIAGNOSTICS_PROBE_H
#define COP_DIAGNOSTICS_PROBE_H

#include "src/sim/simulation.h"

/* Collective. Gives every rank the probes' columns, in their order. */
void cop_read_probes(const cop_simulation *simulation, double *values);

#endif
