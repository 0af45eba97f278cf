#include "problems/formula_set.h"

#include "base/memory.h"
#include "problems/expression.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_SYMBOLS = 256, SECTION_COUNT = 3 };
enum { SYMBOL_TIME = 3, RESERVED_SYMBOLS = 5 }; /* x, y, z, t and pi come first */

static const char *const section_names[SECTION_COUNT] = {"initial", "inflow", "exact"};

struct cop_formula_set {
    cop_symbol symbol[MAX_SYMBOLS];
    cop_expression *definition[MAX_SYMBOLS]; /* of the entries of [constants] */
    size_t symbol_count;
    cop_expression *variable[SECTION_COUNT][COP_MAX_VARS];
    cop_expression *reflect, *outflow;
};

/* Adds a line about a formula to the message, so that all faults are told at once. */
__attribute__((format(printf, 3, 4))) static void
refuse(cop_error *error, const cop_formula *formula, const char *format, ...)
{
    char cause[512];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    size_t used = strlen(error->message);
    (void)snprintf(error->message + used, sizeof error->message - used, "%s%s: %s.%s: %s",
                   used > 0 ? "\n" : "", formula->origin, formula->section, formula->key, cause);
    error->status = COP_BAD_INPUT;
}

static cop_expression *compile(cop_formula_set *set, const cop_formula *formula, cop_error *error)
{
    cop_syntax_error fault;
    cop_expression *expression =
        cop_expression_create(formula->text, set->symbol, set->symbol_count, &fault);
    if (!expression) {
        refuse(error, formula, "%s at position %d of \"%.200s\"", fault.cause, fault.position,
               formula->text);
    } else if (!cop_expression_varies(expression) && !isfinite(cop_expression_value(expression))) {
        refuse(error, formula, "\"%.200s\" is not a finite number", formula->text);
        cop_expression_destroy(expression);
        return NULL;
    }
    return expression;
}

/* The coordinates, the time, pi, and the numbers of [physics], such as gamma. */
static void add_given_symbols(cop_formula_set *set, const cop_equations *equations)
{
    const cop_symbol reserved[RESERVED_SYMBOLS] = {
        {"x", 0, true}, {"y", 0, true}, {"z", 0, true}, {"t", 0, true}, {"pi", M_PI, false}};
    memcpy(set->symbol, reserved, sizeof reserved);
    set->symbol_count = RESERVED_SYMBOLS;
    for (const cop_parameter *p = equations->system->parameters; p && p->name; p++)
        if (p->type == COP_REAL && cop_is_symbol_name(p->name) && set->symbol_count < MAX_SYMBOLS) {
            cop_symbol *symbol = &set->symbol[set->symbol_count++];
            symbol->name = p->name;
            memcpy(&symbol->value, (const char *)equations->constants + p->offset, sizeof(double));
        }
}

static void add_constant(cop_formula_set *set, const cop_formula *formula, cop_error *error)
{
    bool reserved = false;
    for (int s = 0; s < RESERVED_SYMBOLS; s++)
        reserved = reserved || strcmp(formula->key, set->symbol[s].name) == 0;
    if (reserved || !cop_is_symbol_name(formula->key)) {
        refuse(error, formula,
               "choose another name: letters, digits and _, but no function's, nor x, y, z, t or "
               "pi in either case");
        return;
    }
    if (set->symbol_count == MAX_SYMBOLS) {
        refuse(error, formula, "formulas can use %d names at most", MAX_SYMBOLS);
        return;
    }
    /* A faulty one still gets its name, lest the formulas that use it be blamed too. */
    cop_expression *definition = compile(set, formula, error);
    bool varies = !definition || cop_expression_varies(definition);
    set->definition[set->symbol_count] = definition;
    set->symbol[set->symbol_count++] =
        (cop_symbol){formula->key, varies ? 0 : cop_expression_value(definition), varies};
}

/* Where the formula for `key` belongs, or NULL if the section has no such key. */
static cop_expression **slot_of(cop_formula_set *set, const cop_equations *equations, int section,
                                const char *key)
{
    for (int v = 0; v < equations->nvar; v++)
        if (strcmp(key, equations->variable[v].primitive) == 0)
            return &set->variable[section][v];
    if (section == COP_INFLOW_FORMULAS && strcmp(key, "reflect") == 0)
        return &set->reflect;
    if (section == COP_INFLOW_FORMULAS && strcmp(key, "outflow") == 0)
        return &set->outflow;
    return NULL;
}

static void add_variable(cop_formula_set *set, const cop_equations *equations, int section,
                         const cop_formula *formula, cop_error *error)
{
    cop_expression **slot = slot_of(set, equations, section, formula->key);
    if (slot) {
        cop_expression_destroy(*slot);
        *slot = compile(set, formula, error);
        return;
    }
    char names[COP_MAX_VARS * (COP_NAME_SIZE + 2)] = "";
    for (int v = 0; v < equations->nvar; v++) {
        size_t used = strlen(names);
        (void)snprintf(names + used, sizeof names - used, "%s%s", v > 0 ? ", " : "",
                       equations->variable[v].primitive);
    }
    refuse(error, formula, "no such variable; %s in %dD has %s", equations->system->name,
           equations->dim, names);
}

cop_formula_set *cop_formula_set_create(const cop_setup *setup, cop_error *error)
{
    cop_formula_set *set = cop_alloc(1, sizeof *set);
    add_given_symbols(set, setup->equations);
    for (int f = 0; f < setup->formula_count; f++)
        if (strcmp(setup->formulas[f].section, "constants") == 0)
            add_constant(set, &setup->formulas[f], error);
    for (int f = 0; f < setup->formula_count; f++)
        for (int section = 0; section < SECTION_COUNT; section++)
            if (strcmp(setup->formulas[f].section, section_names[section]) == 0)
                add_variable(set, setup->equations, section, &setup->formulas[f], error);
    if (error->status == COP_OK)
        return set;
    cop_formula_set_destroy(set);
    return NULL;
}

void cop_formula_set_destroy(cop_formula_set *set)
{
    if (!set)
        return;
    for (size_t s = 0; s < set->symbol_count; s++)
        cop_expression_destroy(set->definition[s]);
    for (int section = 0; section < SECTION_COUNT; section++)
        for (int v = 0; v < COP_MAX_VARS; v++)
            cop_expression_destroy(set->variable[section][v]);
    cop_expression_destroy(set->reflect);
    cop_expression_destroy(set->outflow);
    free(set);
}

bool cop_formula_set_has(const cop_formula_set *set, cop_formula_section section)
{
    for (int v = 0; v < COP_MAX_VARS; v++)
        if (set->variable[section][v])
            return true;
    return false;
}

void cop_formula_set_move(cop_formula_set *set, const double x[3], double time)
{
    for (int a = 0; a < 3; a++)
        set->symbol[a].value = x[a];
    set->symbol[SYMBOL_TIME].value = time;
    for (size_t s = RESERVED_SYMBOLS; s < set->symbol_count; s++)
        if (set->symbol[s].varies)
            set->symbol[s].value = cop_expression_value(set->definition[s]);
}

void cop_formula_set_evaluate(cop_formula_set *set, cop_formula_section section, double *primitive)
{
    for (int v = 0; v < COP_MAX_VARS; v++)
        if (set->variable[section][v])
            primitive[v] = cop_expression_value(set->variable[section][v]);
}

cop_boundary cop_formula_set_boundary(cop_formula_set *set)
{
    if (set->reflect && cop_expression_value(set->reflect) != 0)
        return COP_REFLECT;
    if (set->outflow && cop_expression_value(set->outflow) != 0)
        return COP_OUTFLOW;
    return COP_PROBLEM;
}
