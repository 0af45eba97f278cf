/* The compiled sections [integral], [least], [greatest], [probe] and [refine]. Their evaluators
 * take the inputs of problems/formula_set.h, with the time shared. */
#ifndef COP_INPUT_DIAGNOSTICS_CONFIG_H
#define COP_INPUT_DIAGNOSTICS_CONFIG_H

#include "problems/evaluator.h"
#include "src/coppice.h"

typedef struct {
    double x[3];            /* within the domain */
    cop_evaluator *formula; /* NULL to record every primitive variable */
} cop_probe;

/* The outputs of the evaluator of [refine]. */
enum { COP_REFINE_WHERE, COP_REFINE_LEVEL, COP_REFINE_KEYS };

typedef struct {
    /* The history's further columns: the program's own, the reductions, then the probes'. */
    COP_LIST(const char *) names;
    COP_LIST(cop_reduction) reductions;
    cop_evaluator *reduced; /* an output for each reduction */
    COP_LIST(cop_probe) probes;
    bool potential_energy; /* is the last column */
    cop_evaluator *refine; /* NULL without formulas */
} cop_diagnostics_config;

#endif
