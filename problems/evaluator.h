/* Compiled formulas. An evaluator never changes, so any number of threads may use one at once. A
 * point's results have the same bits wherever it stands among the points, and however many there
 * are. */
#ifndef COP_PROBLEMS_EVALUATOR_H
#define COP_PROBLEMS_EVALUATOR_H

#include "problems/expression_graph.h"

typedef struct cop_evaluator cop_evaluator;

/* Compiles what the nodes `outputs` need. The inputs in `shared` will have one value for all points
 * of a call, and what depends on those alone is worked out once. The graph may go afterwards. */
cop_evaluator *cop_evaluator_create(const cop_graph *graph, const int *outputs, int output_count,
                                    cop_input_set shared);

/* Accepts NULL. */
void cop_evaluator_destroy(cop_evaluator *evaluator);

/* The inputs that an output depends on. */
cop_input_set cop_evaluator_inputs(const cop_evaluator *evaluator, int output);

/* Whether each point costs a call of a function such as sin, which is far slower than arithmetic.
 */
bool cop_evaluator_is_slow(const cop_evaluator *evaluator);

/* Fills `count` values of each output that is not NULL. An input has `count` values, or one if it
 * is shared, and may be NULL if no output depends on it. Needs no alignment or padding, and about
 * 64 kB of stack. */
void cop_evaluate(const cop_evaluator *evaluator, const double *const *inputs, int count,
                  double *const *outputs);

/* The same for one point, with the values side by side. */
void cop_evaluate_point(const cop_evaluator *evaluator, const double *inputs, double *outputs);

#endif
