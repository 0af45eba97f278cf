/* The formulas of an input: the names that they may use, and their way to an evaluator. */
#ifndef COP_PROBLEMS_FORMULA_SET_H
#define COP_PROBLEMS_FORMULA_SET_H

#include "problems/evaluator.h"
#include "problems/expression.h"
#include "problems/problem.h"

/* The inputs of formulas: x, y and z, then t, then the primitive variables in their order. */
enum {
    COP_TIME_INPUT = 3,
    COP_VARIABLE_INPUT,
    COP_INPUT_COUNT = COP_VARIABLE_INPUT + COP_MAX_VARS
};

/* Parts of a cop_input_set. */
enum {
    COP_OF_PLACE = 7,
    COP_OF_TIME = 1 << COP_TIME_INPUT,
    COP_OF_STATE = ((1 << COP_MAX_VARS) - 1) << COP_VARIABLE_INPUT
};

typedef struct cop_formula_set cop_formula_set;

/* Defines x, y, z, t, pi, the single real numbers of [physics], the primitive variables, and then
 * [constants], which hide those before them. Here and below, each fault adds a line to `error`,
 * with COP_BAD_INPUT, and work goes on so that all are told at once. `setup` needs only its
 * equations and formulas, and must outlive the set. */
cop_formula_set *cop_formula_set_create(const cop_setup *setup, cop_rounding rounding,
                                        cop_error *error);

/* Its evaluators live on. */
void cop_formula_set_destroy(cop_formula_set *set);

/* Finds the formula of each key in a section, or NULL, and refuses the section's other keys. */
void cop_find_formulas(const cop_setup *setup, const char *section, const char *const *keys,
                       int count, const cop_formula **found, cop_error *error);

/* An evaluator with an output for each formula, which is 0 for a NULL one. Refuses a formula that
 * depends on more than `allowed`. `shared` is as for cop_evaluator_create. */
cop_evaluator *cop_compile_formulas(cop_formula_set *set, const cop_formula *const *formulas,
                                    int count, cop_input_set allowed, cop_input_set shared,
                                    cop_error *error);

/* An evaluator of a formula of place and time. Its outputs are the negative gradient along x, y and
 * z. */
cop_evaluator *cop_compile_descent(cop_formula_set *set, const cop_formula *formula,
                                   cop_input_set shared, cop_error *error);

/* Works out a text that must be one finite number. Returns NULL, or else the cause, to be freed. */
char *cop_calculate(cop_formula_set *set, const char *text, double *value);

#endif
