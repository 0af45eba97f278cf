/* The formulas of an input, compiled for the use of one thread. */
#ifndef COP_PROBLEMS_FORMULA_SET_H
#define COP_PROBLEMS_FORMULA_SET_H

#include "problems/problem.h"

typedef enum { COP_INITIAL_FORMULAS, COP_INFLOW_FORMULAS, COP_EXACT_FORMULAS } cop_formula_section;

typedef struct cop_formula_set cop_formula_set;

/* Returns NULL with COP_BAD_INPUT and a line for each fault. Not for two threads at once. */
cop_formula_set *cop_formula_set_create(const cop_setup *setup, cop_error *error);

/* Accepts NULL. */
void cop_formula_set_destroy(cop_formula_set *set);

/* Whether the section has a formula for any variable. */
bool cop_formula_set_has(const cop_formula_set *set, cop_formula_section section);

/* Sets the point at which the two functions below evaluate. */
void cop_formula_set_move(cop_formula_set *set, const double x[3], double time);

/* Fills in the variables that the section has formulas for. */
void cop_formula_set_evaluate(cop_formula_set *set, cop_formula_section section, double *primitive);

/* COP_REFLECT or COP_OUTFLOW if the condition of that name in [inflow] holds, else COP_PROBLEM. */
cop_boundary cop_formula_set_boundary(cop_formula_set *set);

#endif
