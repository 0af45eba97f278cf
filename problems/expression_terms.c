#include "problems/expression_terms.h"

cop_term cop_plain_term(const cop_graph *graph, int node)
{
    if (graph->nodes.item[node].inputs == 0)
        return (cop_term){node, COP_NUMBER_TERM, .offset = graph->nodes.item[node].number};
    return (cop_term){node, COP_NAME_TERM, .name = node, .slope = 1};
}

static cop_term linear_term(cop_graph *graph, int name, double slope, double offset)
{
    int node = name;
    if (slope != 1)
        node = cop_binary_node(graph, COP_MULTIPLY, name, cop_number_node(graph, slope));
    node = cop_binary_node(graph, COP_ADD, node, cop_number_node(graph, offset));
    return (cop_term){node, COP_LINEAR_TERM, name, slope, offset};
}

/* The result as one linear term, or else a COP_OTHER_TERM without a node. */
static cop_term gather(cop_graph *graph, cop_operation operation, cop_term a, cop_term b)
{
    bool with_number = a.form == COP_NUMBER_TERM || b.form == COP_NUMBER_TERM;
    cop_term line = a.form == COP_NUMBER_TERM ? b : a;
    double number = a.form == COP_NUMBER_TERM ? a.offset : b.offset;
    if (operation == COP_ADD && (with_number || a.name == b.name))
        return linear_term(graph, line.name, a.slope + b.slope, a.offset + b.offset);
    if (operation == COP_SUBTRACT && (with_number || a.name == b.name))
        return linear_term(graph, line.name, a.slope - b.slope, a.offset - b.offset);
    if (operation == COP_MULTIPLY && with_number)
        return linear_term(graph, line.name, line.slope * number,
                           line.form == COP_NAME_TERM ? 0 : line.offset * number);
    if (operation == COP_DIVIDE && a.form == COP_LINEAR_TERM && with_number && number != 0)
        return linear_term(graph, a.name, a.slope / number, a.offset / number);
    return (cop_term){0};
}

cop_term cop_combine_terms(cop_graph *graph, cop_rounding rounding, cop_operation operation,
                           cop_term a, cop_term b)
{
    int node = cop_binary_node(graph, operation, a.node, b.node);
    if (a.form == COP_NUMBER_TERM && b.form == COP_NUMBER_TERM)
        return cop_plain_term(graph, node);
    if (rounding == COP_AS_RELEASE_1 && a.form != COP_OTHER_TERM && b.form != COP_OTHER_TERM) {
        cop_term gathered = gather(graph, operation, a, b);
        if (gathered.form == COP_LINEAR_TERM)
            return gathered;
    }
    return (cop_term){.node = node};
}

/* The exponent is a multiple of 1/2, and not 0. */
static int product_of_factors(cop_graph *graph, int base, double exponent)
{
    int whole = (int)fabs(exponent), product = base;
    for (int factor = 1; factor < whole; factor++)
        product = cop_binary_node(graph, COP_MULTIPLY, product, base);
    if (whole != fabs(exponent)) {
        int root = cop_unary_node(graph, COP_ROOT, base);
        product = whole == 0 ? root : cop_binary_node(graph, COP_MULTIPLY, product, root);
    }
    if (exponent < 0)
        return cop_binary_node(graph, COP_DIVIDE, cop_number_node(graph, 1), product);
    return product;
}

cop_term cop_raise_term(cop_graph *graph, cop_rounding rounding, cop_term base, cop_term exponent,
                        int needed)
{
    double power = exponent.offset;
    bool short_cut =
        rounding == COP_AS_WRITTEN
            ? graph->nodes.item[base.node].inputs != 0 && fabs(power) <= 8 &&
                  2 * power == rint(2 * power)
            : base.form == COP_NAME_TERM && power >= 0 && power <= 4 && power == rint(power);
    if (exponent.form == COP_NUMBER_TERM && short_cut) {
        if (power == 0)
            return cop_plain_term(graph, cop_number_node(graph, 1));
        return power == 1 ? base : (cop_term){.node = product_of_factors(graph, base.node, power)};
    }
    int node = cop_call_node(graph, (cop_callee){.binary = pow}, base.node, exponent.node, needed);
    bool numbers = base.form == COP_NUMBER_TERM && exponent.form == COP_NUMBER_TERM;
    return numbers ? cop_plain_term(graph, node) : (cop_term){.node = node};
}
