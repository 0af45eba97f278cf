/* The compiled sections [gravity], [source] and [equilibrium], and what else drives the run. The
 * evaluators take the inputs of problems/formula_set.h, with the time shared. */
#ifndef COP_INPUT_FORCING_CONFIG_H
#define COP_INPUT_FORCING_CONFIG_H

#include "problems/evaluator.h"

/* Points in a row along x also share y and z. */
typedef enum { COP_SCATTERED, COP_IN_A_ROW, COP_ARRANGEMENTS } cop_arrangement;

typedef struct {
    /* Each is NULL without its formulas. */
    cop_evaluator *potential;
    cop_evaluator *acceleration[COP_ARRANGEMENTS]; /* its negative gradient */
    cop_evaluator *rates[COP_ARRANGEMENTS];        /* of the variables `rated` */
    cop_evaluator *equilibrium;                    /* the primitive variables, of place alone */
    int rated[COP_MAX_VARS], rated_count;
    bool equilibrium_varies[3]; /* some of its formulas depend on that coordinate */

    bool potential_moves; /* the formula depends on the time, so it acts as a source */
    bool has_field;       /* some potential does not */
    bool field_is_slow;   /* to work out, beside a step */
    bool has_force;       /* there is such a field, or uniform gravity */
    bool has_source;      /* beside the system's own */
    bool source_varies;   /* it may depend on the time */
    bool is_driven;       /* any force or source acts */
} cop_forcing_config;

#endif
