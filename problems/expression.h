/* One arithmetic expression, compiled by muParser. */
#ifndef COP_PROBLEMS_EXPRESSION_H
#define COP_PROBLEMS_EXPRESSION_H

#include <stdbool.h>
#include <stddef.h>

/* A name that expressions may use. */
typedef struct {
    const char *name; /* in lower case */
    double value;
    bool varies; /* `value` is read at each evaluation, not just once */
} cop_symbol;

typedef struct cop_expression cop_expression;

/* Why a text is no expression. */
typedef struct {
    int position; /* counted from 1 */
    char cause[160];
} cop_syntax_error;

/* Returns NULL and fills `error` if `text` is bad. The symbols must stay where they are; a later
 * one hides an earlier one of the same name. Not for two threads at once. */
cop_expression *cop_expression_create(const char *text, cop_symbol *symbols, size_t symbol_count,
                                      cop_syntax_error *error);

/* Accepts NULL. */
void cop_expression_destroy(cop_expression *expression);

/* Different threads may evaluate different expressions at once. */
double cop_expression_value(cop_expression *expression);

/* Whether it uses any symbol that varies. */
bool cop_expression_varies(cop_expression *expression);

/* Whether `name` is well formed for a symbol, and no function's. */
bool cop_is_symbol_name(const char *name);

#endif
