/* Prolongation that keeps the equilibrium. */
#ifndef COP_SIM_BALANCED_PROLONG_H
#define COP_SIM_BALANCED_PROLONG_H

#include "src/sim/equilibrium.h"

/* cop_prolong onto `level`, less the error that it makes in the equilibrium as far as the flow is
 * like that. It conserves as cop_prolong does. Safe in any thread. */
void cop_prolong_balanced(const cop_config *config, cop_equilibrium *equilibrium,
                          const cop_rules *rules, const cop_refinement *task);

#endif
