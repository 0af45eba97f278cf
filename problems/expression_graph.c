#include "problems/expression_graph.h"

#include <string.h>

static uint64_t bits_of(double number)
{
    uint64_t bits = 0;
    memcpy(&bits, &number, sizeof bits);
    return bits;
}

static bool same_node(const cop_node *a, const cop_node *b)
{
    return a->operation == b->operation && memcmp(a->operand, b->operand, sizeof a->operand) == 0 &&
           a->callee.unary == b->callee.unary && a->callee.binary == b->callee.binary &&
           bits_of(a->number) == bits_of(b->number) && a->inputs == b->inputs;
}

static int find_or_add(cop_graph *graph, cop_node node)
{
    uint64_t hash = bits_of(node.number) + node.operation;
    for (int o = 0; o < 3; o++)
        hash = ((hash ^ hash >> 32) + node.operand[o]) * 0x9E3779B97F4A7C15U;
    int *bucket = &graph->bucket[(hash >> 32) % COP_GRAPH_BUCKETS];
    for (int n = *bucket - 1; n >= 0; n = graph->nodes.item[n].next_in_bucket - 1)
        if (same_node(&graph->nodes.item[n], &node))
            return n;
    node.next_in_bucket = *bucket;
    COP_APPEND(graph->nodes, node);
    *bucket = (int)graph->nodes.count;
    return *bucket - 1;
}

int cop_number_node(cop_graph *graph, double number)
{
    return find_or_add(graph, (cop_node){COP_NUMBER, .number = number});
}

int cop_input_node(cop_graph *graph, int input)
{
    return find_or_add(graph, (cop_node){COP_INPUT, .inputs = 1U << input});
}

static int arithmetic_node(cop_graph *graph, cop_operation operation, int a, int b, int c)
{
    const cop_node *node = graph->nodes.item;
    cop_input_set inputs = node[a].inputs | node[b].inputs | node[c].inputs;
    if (inputs != 0)
        return find_or_add(graph, (cop_node){operation, {a, b, c}, .inputs = inputs});
    cop_vec result = cop_operate(operation, cop_splat(node[a].number), cop_splat(node[b].number),
                                 cop_splat(node[c].number));
    return cop_number_node(graph, COP_LANE(result, 0));
}

int cop_binary_node(cop_graph *graph, cop_operation operation, int a, int b)
{
    return arithmetic_node(graph, operation, a, b, a);
}

int cop_unary_node(cop_graph *graph, cop_operation operation, int a)
{
    return arithmetic_node(graph, operation, a, a, a);
}

int cop_choice_node(cop_graph *graph, int condition, int yes, int no)
{
    const cop_node *node = &graph->nodes.item[condition];
    if (node->inputs == 0)
        return node->number != 0 ? yes : no;
    return arithmetic_node(graph, COP_CHOOSE, condition, yes, no);
}

int cop_call_node(cop_graph *graph, cop_callee callee, int a, int b, int needed)
{
    const cop_node *node = graph->nodes.item;
    cop_input_set inputs = node[a].inputs | node[b].inputs;
    if (inputs == 0)
        return cop_number_node(graph, cop_call(callee, node[a].number, node[b].number));
    /* Skipping must not turn one call for all points, as of sin(t), into one for each. */
    if ((node[needed].inputs & ~inputs) != 0)
        needed = cop_number_node(graph, 1);
    return find_or_add(graph, (cop_node){COP_CALL, {a, b, needed}, callee, .inputs = inputs});
}
