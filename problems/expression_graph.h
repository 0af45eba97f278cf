/* Expressions as a graph of operations. What is constant is worked out at once, and what occurs
 * twice is held once. A node is known by its index, and comes after its operands. */
#ifndef COP_PROBLEMS_EXPRESSION_GRAPH_H
#define COP_PROBLEMS_EXPRESSION_GRAPH_H

#include "base/memory.h"
#include "problems/operation.h"

enum { COP_MAX_FORMULA_INPUTS = 32, COP_GRAPH_BUCKETS = 1024 };

/* Bit n stands for input n. */
typedef uint32_t cop_input_set;

typedef struct {
    cop_operation operation;
    int operand[3]; /* those that the operation does not need repeat the first */
    cop_callee callee;
    double number;
    cop_input_set inputs; /* that it depends on; none for a COP_NUMBER, and only for that */
    int next_in_bucket;   /* plus 1 */
} cop_node;

/* Zero-initialised means empty. Free `nodes.item` after use. */
typedef struct {
    COP_LIST(cop_node) nodes;
    int bucket[COP_GRAPH_BUCKETS]; /* the first node of each, plus 1 */
} cop_graph;

int cop_number_node(cop_graph *graph, double number);
int cop_input_node(cop_graph *graph, int input);
int cop_binary_node(cop_graph *graph, cop_operation operation, int a, int b);
int cop_unary_node(cop_graph *graph, cop_operation operation, int a);

/* condition ? yes : no */
int cop_choice_node(cop_graph *graph, int condition, int yes, int no);

/* A function of a, or of a and b, whose value is needed only where `needed` is not 0. */
int cop_call_node(cop_graph *graph, cop_callee callee, int a, int b, int needed);

#endif
