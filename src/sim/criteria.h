/* The built-in refinement criteria. */
#ifndef COP_SIM_CRITERIA_H
#define COP_SIM_CRITERIA_H

#include "src/coppice.h"

/* Ended by NULL; the first is the default. */
extern const cop_criterion *const cop_builtin_criteria[];

#endif
