/* A problem whose data are formulas in the input file. A compiled formula holds its own variables,
 * so each thread compiles a set for itself when it first needs one. */
#include "base/memory.h"
#include "problems/formula_set.h"

#include <pthread.h>
#include <stdlib.h>

typedef struct {
    pthread_key_t own_set;
    pthread_mutex_t compiling;
    COP_LIST(cop_formula_set *) sets; /* all threads'; empty until `prepare` has succeeded */
    bool has_initial, has_inflow;
} formulas;

static bool prepare(cop_setup *setup, cop_error *error)
{
    formulas *self = setup->data;
    cop_formula_set *set = cop_formula_set_create(setup, error);
    if (!set)
        return false;
    self->has_initial = cop_formula_set_has(set, COP_INITIAL_FORMULAS);
    self->has_inflow = cop_formula_set_has(set, COP_INFLOW_FORMULAS);
    setup->has_exact = cop_formula_set_has(set, COP_EXACT_FORMULAS);
    if (!self->has_initial && !setup->has_exact) {
        cop_fail(error, COP_BAD_INPUT,
                 "problem.name = formula needs a section [initial], with lines such as \"%s = 1\"",
                 setup->equations->variable[0].primitive);
    } else if (pthread_key_create(&self->own_set, NULL) != 0) {
        cop_fail(error, COP_FAILURE, "no thread-local storage is left for the formulas");
    } else {
        pthread_mutex_init(&self->compiling, NULL);
        pthread_setspecific(self->own_set, set);
        COP_APPEND(self->sets, set);
        return true;
    }
    cop_formula_set_destroy(set);
    return false;
}

static void release(cop_setup *setup)
{
    formulas *self = setup->data;
    if (self->sets.count == 0)
        return;
    for (size_t s = 0; s < self->sets.count; s++)
        cop_formula_set_destroy(self->sets.item[s]);
    free(self->sets.item);
    pthread_key_delete(self->own_set);
    pthread_mutex_destroy(&self->compiling);
}

/* This thread's set, moved to a point. */
static cop_formula_set *set_at(const cop_setup *setup, const double x[3], double time)
{
    formulas *self = setup->data;
    cop_formula_set *set = pthread_getspecific(self->own_set);
    if (!set) {
        cop_error unused = {0}; /* `prepare` has compiled the same text */
        pthread_mutex_lock(&self->compiling);
        set = cop_formula_set_create(setup, &unused);
        COP_APPEND(self->sets, set);
        pthread_mutex_unlock(&self->compiling);
        pthread_setspecific(self->own_set, set);
    }
    cop_formula_set_move(set, x, time);
    return set;
}

static void exact(const cop_setup *setup, const double x[3], double time, double *primitive)
{
    cop_formula_set_evaluate(set_at(setup, x, time), COP_EXACT_FORMULAS, primitive);
}

static void initial(const cop_setup *setup, const double x[3], double *primitive)
{
    const formulas *self = setup->data;
    cop_formula_set_evaluate(set_at(setup, x, 0),
                             self->has_initial ? COP_INITIAL_FORMULAS : COP_EXACT_FORMULAS,
                             primitive);
}

static cop_boundary boundary(const cop_setup *setup, int axis, int side, const double x[3],
                             double time, double *primitive)
{
    (void)axis, (void)side;
    const formulas *self = setup->data;
    cop_formula_set *set = set_at(setup, x, time);
    cop_boundary rule = cop_formula_set_boundary(set);
    if (rule != COP_PROBLEM)
        return rule;
    if (self->has_inflow || setup->has_exact)
        cop_formula_set_evaluate(set, self->has_inflow ? COP_INFLOW_FORMULAS : COP_EXACT_FORMULAS,
                                 primitive);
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
