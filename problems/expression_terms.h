/* Arithmetic on the parts of an expression, and the short cuts that decide its last bits. */
#ifndef COP_PROBLEMS_EXPRESSION_TERMS_H
#define COP_PROBLEMS_EXPRESSION_TERMS_H

#include "problems/expression_graph.h"

typedef enum {
    /* Each operation as it is written. Whole and half powers up to 8 are products and roots. */
    COP_AS_WRITTEN,
    /* The bits that stored runs and old inputs rest on: what is linear in one name is gathered into
     * a x + b, and only a name's powers up to 4 are products. */
    COP_AS_RELEASE_1
} cop_rounding;

/* A node, and what its text looks like. */
typedef struct {
    int node;
    enum { COP_OTHER_TERM, COP_NUMBER_TERM, COP_NAME_TERM, COP_LINEAR_TERM } form;
    /* All but COP_OTHER_TERM are `slope` times the node `name`, plus `offset`. */
    int name;
    double slope, offset;
} cop_term;

/* A number or a name, as the node is constant or not. */
cop_term cop_plain_term(const cop_graph *graph, int node);

cop_term cop_combine_terms(cop_graph *graph, cop_rounding rounding, cop_operation operation,
                           cop_term a, cop_term b);

/* `needed` is as for cop_call_node. */
cop_term cop_raise_term(cop_graph *graph, cop_rounding rounding, cop_term base, cop_term exponent,
                        int needed);

#endif
