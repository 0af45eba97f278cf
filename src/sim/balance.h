/* A step that keeps the equilibrium: the flow's own, less the error of the equilibrium's. */
#ifndef COP_SIM_BALANCE_H
#define COP_SIM_BALANCE_H

#include "amr/operations.h"
#include "src/sim/equilibrium.h"

/* Doubles of memory for a block of up to `cells`, beside the kernels' workspace. */
size_t cop_balance_size(const cop_config *config, const int cells[3]);

/* Stands in for cop_kernels.advance on the step of a task. Safe in any thread. */
int64_t cop_advance_balanced(const cop_config *config, cop_equilibrium *equilibrium,
                             const cop_task *task, const cop_step *step, double *memory);

#endif
