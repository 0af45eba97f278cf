/* The wiring of the adaptive algorithm to the kernels, the problem and the input. */
#ifndef COP_SIM_OPERATIONS_H
#define COP_SIM_OPERATIONS_H

#include "amr/operations.h"
#include "src/sim/simulation.h"

/* The configuration becomes their context. */
cop_rules cop_rules_of(const cop_config *config);

/* The simulation becomes their context. */
cop_operations cop_operations_of(const cop_simulation *simulation);

cop_policy cop_policy_of(const cop_config *config);

#endif
