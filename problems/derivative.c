#include "problems/derivative.h"

#include <stdlib.h>

static bool is_number(const cop_graph *graph, int node, double number)
{
    return graph->nodes.item[node].inputs == 0 && graph->nodes.item[node].number == number;
}

static int plus(cop_graph *graph, int a, int b)
{
    if (is_number(graph, a, 0) || is_number(graph, b, 0))
        return is_number(graph, a, 0) ? b : a;
    return cop_binary_node(graph, COP_ADD, a, b);
}

static int minus(cop_graph *graph, int a, int b)
{
    return is_number(graph, b, 0) ? a : cop_binary_node(graph, COP_SUBTRACT, a, b);
}

static int times(cop_graph *graph, int a, int b)
{
    if (is_number(graph, a, 0) || is_number(graph, b, 1))
        return a;
    if (is_number(graph, b, 0) || is_number(graph, a, 1))
        return b;
    return cop_binary_node(graph, COP_MULTIPLY, a, b);
}

/* By the inverse, which the derivatives along all axes share. */
static int over(cop_graph *graph, int a, int b)
{
    return times(graph, a, cop_binary_node(graph, COP_DIVIDE, cop_number_node(graph, 1), b));
}

/* offset + factor a^2 */
static int quadratic(cop_graph *graph, double offset, double factor, int a)
{
    return plus(graph, cop_number_node(graph, offset),
                times(graph, cop_number_node(graph, factor), times(graph, a, a)));
}

/* A function of a, needed where `call` is. */
static int call_of(cop_graph *graph, const cop_node *call, double function(double), int a)
{
    return cop_call_node(graph, (cop_callee){.unary = function}, a, a, call->operand[2]);
}

/* The slope of a function of one argument, whose value is the node `f`. */
static int slope_of(cop_graph *graph, const cop_node *call, int f)
{
    double (*const function)(double) = call->callee.unary;
    const int a = call->operand[0], one = cop_number_node(graph, 1);
    if (function == exp)
        return f;
    if (function == sin || function == sinh || function == cosh)
        return call_of(graph, call, function == sin ? cos : function == sinh ? cosh : sinh, a);
    if (function == cos)
        return cop_unary_node(graph, COP_NEGATE, call_of(graph, call, sin, a));
    if (function == tan || function == tanh)
        return quadratic(graph, 1, function == tan ? 1 : -1, f);
    if (function == atan || function == atanh)
        return over(graph, one, quadratic(graph, 1, function == atan ? 1 : -1, a));
    if (function == asin || function == acos)
        return over(graph, cop_number_node(graph, function == asin ? 1 : -1),
                    cop_unary_node(graph, COP_ROOT, quadratic(graph, 1, -1, a)));
    if (function == asinh || function == acosh)
        return over(
            graph, one,
            cop_unary_node(graph, COP_ROOT, quadratic(graph, function == asinh ? 1 : -1, 1, a)));
    if (function == log || function == log2 || function == log10)
        return over(graph, cop_number_node(graph, function(M_E)), a);
    if (function == erf)
        return times(graph, cop_number_node(graph, M_2_SQRTPI),
                     call_of(graph, call, exp, quadratic(graph, 0, -1, a)));
    return cop_number_node(graph, 0); /* the roundings */
}

static int derive_binary_call(cop_graph *graph, const cop_node *call, int f, int da, int db)
{
    const int a = call->operand[0], b = call->operand[1];
    if (call->callee.binary == hypot)
        return over(graph, plus(graph, times(graph, a, da), times(graph, b, db)), f);
    if (call->callee.binary == atan2)
        return over(graph, minus(graph, times(graph, b, da), times(graph, a, db)),
                    plus(graph, times(graph, a, a), times(graph, b, b)));
    if (call->callee.binary == pow) {
        const int lower = cop_call_node(
            graph, call->callee, a, minus(graph, b, cop_number_node(graph, 1)), call->operand[2]);
        return plus(graph, times(graph, times(graph, b, lower), da),
                    times(graph, times(graph, f, call_of(graph, call, log, a)), db));
    }
    return minus(graph, da, times(graph, db, over(graph, minus(graph, a, f), b))); /* remainders */
}

/* `known` holds the derivatives of the nodes before `f`. */
static int derive(cop_graph *graph, int f, const int *known)
{
    const cop_node node = graph->nodes.item[f];
    if (node.operation == COP_INPUT)
        return cop_number_node(graph, 1);
    const int a = node.operand[0], b = node.operand[1], da = known[a], db = known[b];
    switch (node.operation) {
    case COP_ADD:
        return plus(graph, da, db);
    case COP_SUBTRACT:
        return minus(graph, da, db);
    case COP_MULTIPLY:
        return plus(graph, times(graph, da, b), times(graph, a, db));
    case COP_DIVIDE:
        return over(graph, minus(graph, da, times(graph, f, db)), b);
    case COP_NEGATE:
        return cop_unary_node(graph, COP_NEGATE, da);
    case COP_ROOT:
        return times(graph, da, over(graph, cop_number_node(graph, 0.5), f));
    case COP_MAGNITUDE:
        return times(graph, cop_unary_node(graph, COP_SIGN, a), da);
    case COP_LEAST:
    case COP_GREATEST:
        return cop_choice_node(graph, cop_binary_node(graph, COP_EQUAL, f, a), da, db);
    case COP_CHOOSE:
        return cop_choice_node(graph, a, db, known[node.operand[2]]);
    case COP_CALL:
        return node.callee.unary != NULL ? times(graph, slope_of(graph, &node, f), da)
                                         : derive_binary_call(graph, &node, f, da, db);
    default:
        return cop_number_node(graph, 0);
    }
}

int cop_derivative_node(cop_graph *graph, int node, int input)
{
    int *known = cop_alloc((size_t)node + 1, sizeof *known);
    for (int n = 0; n <= node; n++)
        known[n] = graph->nodes.item[n].inputs >> input & 1 ? derive(graph, n, known)
                                                            : cop_number_node(graph, 0);
    const int result = known[node];
    free(known);
    return result;
}
