/* The built-in refinement criteria, and applying any criterion to some cells. */
#ifndef COP_SIM_CRITERIA_H
#define COP_SIM_CRITERIA_H

#include "amr/operations.h"
#include "src/sim/simulation.h"

/* Ended by NULL; the first is the default. */
extern const cop_criterion *const cop_builtin_criteria[];

/* The `estimate` of cop_operations, by amr.criterion. */
void cop_apply_criterion(const cop_simulation *simulation, const cop_window *window,
                         double *estimate);

/* The `wanted_levels` of cop_operations, by [refine]. */
void cop_apply_refine_formulas(const cop_config *config, const cop_window *window, double *levels);

/* Those look at differences alone; a program's own may look at anything. */
bool cop_is_builtin_criterion(const cop_criterion *criterion);

#endif
