#include "problems/formula_set.h"

#include "base/text.h"
#include "problems/derivative.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

_Static_assert((int)COP_INPUT_COUNT <= (int)COP_MAX_FORMULA_INPUTS, "inputs must fit their set");

/* The names that no constant may take. All others give way to the user's. */
static const char *const reserved[] = {"x", "y", "z", "t", "pi"};

struct cop_formula_set {
    const cop_setup *setup;
    cop_scope scope;
    COP_LIST(char *) faults; /* for each symbol: why it was refused, or NULL */
};

/* What came of reading a text. */
typedef struct {
    int node;       /* negative if it is refused */
    char *fault;    /* then why, to be freed */
    bool inherited; /* the fault is that of a constant, and has been told */
} reading;

static void refuse(cop_error *error, const cop_formula *formula, const char *cause)
{
    size_t used = strlen(error->message);
    (void)snprintf(error->message + used, sizeof error->message - used, "%s%s: %s.%s: %s",
                   used > 0 ? "\n" : "", formula->origin, formula->section, formula->key, cause);
    error->status = COP_BAD_INPUT;
}

static bool is_reserved(const char *name)
{
    for (size_t r = 0; r < sizeof reserved / sizeof *reserved; r++)
        if (strcasecmp(name, reserved[r]) == 0)
            return true;
    return false;
}

static const char *input_name(const cop_formula_set *set, int input)
{
    return input < COP_VARIABLE_INPUT
               ? reserved[input]
               : set->setup->equations->variable[input - COP_VARIABLE_INPUT].primitive;
}

static reading read_text(cop_formula_set *set, const char *text, cop_input_set allowed)
{
    cop_syntax_error syntax;
    reading result = {.node = -1};
    int node = cop_parse_expression(&set->scope, text, &syntax);
    const cop_node *made = node >= 0 ? &set->scope.graph.nodes.item[node] : NULL;
    result.inherited = syntax.refused != NULL;
    if (result.inherited)
        result.fault = cop_string("%s", set->faults.item[syntax.refused - set->scope.symbols.item]);
    else if (made == NULL)
        result.fault =
            cop_string("%s at position %d of \"%.200s\"", syntax.cause, syntax.position, text);
    else if ((made->inputs & ~allowed) != 0)
        result.fault = cop_string("\"%.200s\" depends on %s, which has no value here", text,
                                  input_name(set, __builtin_ctz(made->inputs & ~allowed)));
    else if (made->inputs == 0 && !isfinite(made->number))
        result.fault = cop_string("\"%.200s\" is not a finite number", text);
    else
        result.node = node;
    return result;
}

static reading read_formula(cop_formula_set *set, const cop_formula *formula, cop_input_set allowed,
                            cop_error *error)
{
    reading result = read_text(set, formula->text, allowed);
    if (result.node < 0 && !result.inherited)
        refuse(error, formula, result.fault);
    return result;
}

/* Takes over `fault`. */
static void define(cop_formula_set *set, const char *name, int node, char *fault)
{
    COP_APPEND(set->scope.symbols, (cop_symbol){name, node});
    COP_APPEND(set->faults, fault);
}

static void define_given_names(cop_formula_set *set)
{
    const cop_equations *equations = set->setup->equations;
    cop_graph *graph = &set->scope.graph;
    /* The variables come first, so that they hide nothing. */
    for (int input = COP_VARIABLE_INPUT + equations->nvar - 1; input >= 0; input--)
        define(set, input_name(set, input), cop_input_node(graph, input), NULL);
    define(set, "pi", cop_number_node(graph, M_PI), NULL);
    for (const cop_parameter *p = equations->system->parameters; p && p->name; p++)
        /* Capitals mean nothing in a formula, so a parameter T must not take the place of t. */
        if (p->type == COP_REAL && !(is_reserved(p->name) && isupper((unsigned char)*p->name))) {
            double value = 0;
            memcpy(&value, (const char *)equations->constants + p->offset, sizeof value);
            define(set, p->name, cop_number_node(graph, value), NULL);
        }
}

static void define_constant(cop_formula_set *set, const cop_formula *formula, cop_error *error)
{
    if (is_reserved(formula->key) || !cop_is_symbol_name(formula->key)) {
        refuse(error, formula,
               "choose another name: letters, digits and _, but no function's, nor x, y, z, t or "
               "pi in either case");
        return;
    }
    /* A faulty one still gets its name, lest the formulas that use it be blamed too. */
    reading result = read_formula(set, formula, COP_OF_PLACE | COP_OF_TIME | COP_OF_STATE, error);
    char *fault = result.fault;
    if (fault != NULL && !result.inherited) {
        fault = cop_string("in constants.%s, %s", formula->key, result.fault);
        free(result.fault);
    }
    define(set, formula->key, result.node, fault);
}

cop_formula_set *cop_formula_set_create(const cop_setup *setup, cop_rounding rounding,
                                        cop_error *error)
{
    cop_formula_set *set = cop_alloc(1, sizeof *set);
    set->setup = setup;
    set->scope.rounding = rounding;
    define_given_names(set);
    for (int f = 0; f < setup->formula_count; f++)
        if (strcmp(setup->formulas[f].section, "constants") == 0)
            define_constant(set, &setup->formulas[f], error);
    return set;
}

void cop_formula_set_destroy(cop_formula_set *set)
{
    for (size_t f = 0; f < set->faults.count; f++)
        free(set->faults.item[f]);
    free(set->faults.item);
    free(set->scope.symbols.item);
    free(set->scope.graph.nodes.item);
    free(set);
}

static void refuse_key(const cop_setup *setup, const cop_formula *formula, const char *const *keys,
                       int count, cop_error *error)
{
    char cause[sizeof error->message / 2];
    (void)snprintf(cause, sizeof cause, "no such key; with %s in %dD, the keys are",
                   setup->equations->system->name, setup->equations->dim);
    for (int k = 0; k < count; k++) {
        size_t used = strlen(cause);
        (void)snprintf(cause + used, sizeof cause - used, "%s %s", k > 0 ? "," : "", keys[k]);
    }
    refuse(error, formula, cause);
}

void cop_find_formulas(const cop_setup *setup, const char *section, const char *const *keys,
                       int count, const cop_formula **found, cop_error *error)
{
    for (int k = 0; k < count; k++)
        found[k] = NULL;
    for (int f = 0; f < setup->formula_count; f++) {
        const cop_formula *formula = &setup->formulas[f];
        if (strcmp(formula->section, section) != 0)
            continue;
        int k = 0;
        while (k < count && strcasecmp(keys[k], formula->key) != 0)
            k++;
        if (k < count)
            found[k] = formula;
        else
            refuse_key(setup, formula, keys, count, error);
    }
}

/* The node of 0 stands in for a formula that is NULL or refused. */
static int node_of(cop_formula_set *set, const cop_formula *formula, cop_input_set allowed,
                   cop_error *error)
{
    reading result = {.node = -1};
    if (formula != NULL)
        result = read_formula(set, formula, allowed, error);
    free(result.fault);
    return result.node >= 0 ? result.node : cop_number_node(&set->scope.graph, 0);
}

cop_evaluator *cop_compile_formulas(cop_formula_set *set, const cop_formula *const *formulas,
                                    int count, cop_input_set allowed, cop_input_set shared,
                                    cop_error *error)
{
    int *outputs = cop_alloc(count, sizeof *outputs);
    for (int f = 0; f < count; f++)
        outputs[f] = node_of(set, formulas[f], allowed, error);
    cop_evaluator *evaluator = cop_evaluator_create(&set->scope.graph, outputs, count, shared);
    free(outputs);
    return evaluator;
}

cop_evaluator *cop_compile_descent(cop_formula_set *set, const cop_formula *formula,
                                   cop_input_set shared, cop_error *error)
{
    cop_graph *graph = &set->scope.graph;
    const int negative =
        cop_unary_node(graph, COP_NEGATE, node_of(set, formula, COP_OF_PLACE | COP_OF_TIME, error));
    int outputs[3];
    for (int a = 0; a < 3; a++)
        outputs[a] = cop_derivative_node(graph, negative, a);
    return cop_evaluator_create(graph, outputs, 3, shared);
}

char *cop_calculate(cop_formula_set *set, const char *text, double *value)
{
    reading result = read_text(set, text, 0);
    if (result.node >= 0)
        *value = set->scope.graph.nodes.item[result.node].number;
    return result.fault;
}
