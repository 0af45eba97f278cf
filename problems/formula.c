/* A problem whose data are formulas in the input file. */
#include "problems/formula_set.h"

enum { INITIAL, INFLOW, EXACT, SECTION_COUNT };
enum { REFLECT, OUTFLOW, CONDITION_COUNT };

typedef struct {
    cop_evaluator *state[SECTION_COUNT]; /* NULL where a section has no variable */
    cop_evaluator *conditions;           /* of [inflow] */
} formulas;

static void compile_section(cop_formula_set *set, const cop_setup *setup, int section,
                            cop_error *error)
{
    static const char *const names[SECTION_COUNT] = {"initial", "inflow", "exact"};
    const cop_input_set allowed = COP_OF_PLACE | COP_OF_TIME;
    formulas *self = setup->data;
    int nvar = setup->equations->nvar;
    const char *keys[COP_MAX_VARS + CONDITION_COUNT];
    const cop_formula *found[COP_MAX_VARS + CONDITION_COUNT];
    for (int v = 0; v < nvar; v++)
        keys[v] = setup->equations->variable[v].primitive;
    keys[nvar + REFLECT] = "reflect";
    keys[nvar + OUTFLOW] = "outflow";
    cop_find_formulas(setup, names[section], keys, nvar + (section == INFLOW ? CONDITION_COUNT : 0),
                      found, error);
    for (int v = 0; v < nvar && self->state[section] == NULL; v++)
        if (found[v] != NULL)
            self->state[section] = cop_compile_formulas(set, found, nvar, allowed, allowed, error);
    if (section == INFLOW)
        self->conditions =
            cop_compile_formulas(set, found + nvar, CONDITION_COUNT, allowed, allowed, error);
}

static bool ignores_time(const cop_evaluator *evaluator, int outputs)
{
    for (int o = 0; evaluator != NULL && o < outputs; o++)
        if (cop_evaluator_inputs(evaluator, o) & COP_OF_TIME)
            return false;
    return true;
}

static bool prepare(cop_setup *setup, cop_error *error)
{
    const formulas *self = setup->data;
    cop_formula_set *set = cop_formula_set_create(setup, COP_AS_RELEASE_1, error);
    for (int section = 0; section < SECTION_COUNT; section++)
        compile_section(set, setup, section, error);
    cop_formula_set_destroy(set);
    setup->has_exact = self->state[EXACT] != NULL;
    setup->steady_boundary = ignores_time(self->conditions, CONDITION_COUNT) &&
                             ignores_time(self->state[self->state[INFLOW] != NULL ? INFLOW : EXACT],
                                          setup->equations->nvar);
    if (self->state[INITIAL] == NULL && !setup->has_exact)
        cop_fail(error, COP_BAD_INPUT,
                 "problem.name = formula needs a section [initial], with lines such as \"%s = 1\"",
                 setup->equations->variable[0].primitive);
    return error->status == COP_OK;
}

static void release(cop_setup *setup)
{
    formulas *self = setup->data;
    for (int section = 0; section < SECTION_COUNT; section++)
        cop_evaluator_destroy(self->state[section]);
    cop_evaluator_destroy(self->conditions);
}

static void evaluate(const cop_evaluator *evaluator, const double x[3], double time, double *values)
{
    cop_evaluate_point(evaluator, (const double[]){x[0], x[1], x[2], time}, values);
}

static void exact(const cop_setup *setup, const double x[3], double time, double *primitive)
{
    const formulas *self = setup->data;
    if (self->state[EXACT] != NULL)
        evaluate(self->state[EXACT], x, time, primitive);
}

static void initial(const cop_setup *setup, const double x[3], double *primitive)
{
    const formulas *self = setup->data;
    evaluate(self->state[self->state[INITIAL] != NULL ? INITIAL : EXACT], x, 0, primitive);
}

static cop_boundary boundary(const cop_setup *setup, int axis, int side, const double x[3],
                             double time, double *primitive)
{
    (void)axis, (void)side;
    const formulas *self = setup->data;
    double holds[CONDITION_COUNT];
    evaluate(self->conditions, x, time, holds);
    if (holds[REFLECT] != 0)
        return COP_REFLECT;
    if (holds[OUTFLOW] != 0)
        return COP_OUTFLOW;
    if (self->state[INFLOW] != NULL || setup->has_exact)
        evaluate(self->state[self->state[INFLOW] != NULL ? INFLOW : EXACT], x, time, primitive);
    else
        initial(setup, x, primitive);
    return COP_PROBLEM;
}

const cop_problem cop_problem_formula = {
    .name = "formula",
    .summary = "your own initial, inflow and exact data, as formulas in the input file",
    .any_system = true,
    .takes_formulas = true,
    .data_size = sizeof(formulas),
    .prepare = prepare,
    .release = release,
    .initial = initial,
    .boundary = boundary,
    .exact = exact,
};
