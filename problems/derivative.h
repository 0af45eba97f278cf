/* Exact derivatives of expressions. */
#ifndef COP_PROBLEMS_DERIVATIVE_H
#define COP_PROBLEMS_DERIVATIVE_H

#include "problems/expression_graph.h"

/* The node of the derivative of `node` by an input. A jump counts for nothing, and a choice has the
 * derivative of the branch taken. */
int cop_derivative_node(cop_graph *graph, int node, int input);

#endif
