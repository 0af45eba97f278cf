/* From the text of one expression to a node of a graph. */
#ifndef COP_PROBLEMS_EXPRESSION_H
#define COP_PROBLEMS_EXPRESSION_H

#include "problems/expression_terms.h"

/* A name that expressions may use. */
typedef struct {
    const char *name;
    int node; /* negative if its definition was refused */
} cop_symbol;

/* What expressions are read in. A later symbol hides an earlier one of the same name. */
typedef struct {
    cop_graph graph;
    COP_LIST(cop_symbol) symbols;
    cop_rounding rounding;
} cop_scope;

/* Why a text is no expression. */
typedef struct {
    int position; /* counted from 1 */
    char cause[160];
    const cop_symbol *refused; /* if the only fault is that it uses this symbol */
} cop_syntax_error;

/* Returns the node, or -1 with `error` filled. The case of letters means nothing. */
int cop_parse_expression(cop_scope *scope, const char *text, cop_syntax_error *error);

/* Whether `name` is well formed for a symbol, and not reserved for a function. */
bool cop_is_symbol_name(const char *name);

#endif
