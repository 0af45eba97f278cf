/* The sections [gravity], [source] and [equilibrium], and what follows from forces and sources. */
#include "problems/formula_set.h"
#include "src/input/rules.h"

#include <string.h>

static const cop_input_set shared_inputs[COP_ARRANGEMENTS] = {
    [COP_SCATTERED] = COP_OF_TIME, [COP_IN_A_ROW] = COP_OF_TIME | (COP_OF_PLACE & ~1U)};

static const cop_formula *first_given(const cop_setup *setup, const char *section)
{
    for (const cop_formula *f = setup->formulas; f < setup->formulas + setup->formula_count; f++)
        if (strcmp(f->section, section) == 0 && cop_is_given(f))
            return f;
    return NULL;
}

static bool has_uniform_gravity(const cop_config *config)
{
    const double *g = config->equations.gravity;
    return config->kernels->add_force != NULL && (g[0] != 0 || g[1] != 0 || g[2] != 0);
}

void cop_resolve_positivity(cop_reader *reader)
{
    cop_config *config = &reader->settings->config;
    const cop_problem *problem = config->problem;
    const bool driven = problem != NULL && config->kernels != NULL &&
                        (has_uniform_gravity(config) || config->kernels->add_source != NULL ||
                         problem->potential != NULL || problem->source != NULL ||
                         first_given(&config->setup, "gravity") != NULL ||
                         first_given(&config->setup, "source") != NULL);
    config->forcing.is_driven = driven;
    cop_binding *binding = cop_bound(reader, "scheme.positivity");
    if (binding->keyword != NULL || (driven && cop_is_auto(binding)))
        cop_suggest(reader, binding, driven ? "cells" : "faces");
    if (!cop_is_auto(binding))
        cop_choose(reader, binding, "faces cells");
    config->scheme.positivity =
        cop_has_value(reader, binding, "cells") ? COP_LIMIT_CELLS : COP_LIMIT_FACES;
}

static void compile_gravity(cop_config *config, cop_formula_set *set, cop_error *error)
{
    cop_forcing_config *forcing = &config->forcing;
    const cop_formula *formula = NULL;
    cop_find_formulas(&config->setup, "gravity", (const char *[]){"potential"}, 1, &formula, error);
    if (!cop_is_given(formula))
        return;
    forcing->potential =
        cop_compile_formulas(set, &formula, 1, COP_OF_PLACE | COP_OF_TIME, COP_OF_TIME, error);
    forcing->potential_moves = cop_evaluator_inputs(forcing->potential, 0) & COP_OF_TIME;
    for (int n = 0; n < COP_ARRANGEMENTS && error->status == COP_OK; n++)
        forcing->acceleration[n] = cop_compile_descent(set, formula, shared_inputs[n], error);
}

static void compile_source(cop_config *config, cop_formula_set *set, cop_error *error)
{
    cop_forcing_config *forcing = &config->forcing;
    const char *keys[COP_MAX_VARS];
    const cop_formula *found[COP_MAX_VARS];
    for (int v = 0; v < config->equations.nvar; v++)
        keys[v] = config->equations.variable[v].conserved;
    cop_find_formulas(&config->setup, "source", keys, config->equations.nvar, found, error);
    for (int v = 0; v < config->equations.nvar; v++)
        if (cop_is_given(found[v])) {
            found[forcing->rated_count] = found[v];
            forcing->rated[forcing->rated_count++] = v;
        }
    for (int n = 0; n < COP_ARRANGEMENTS && forcing->rated_count > 0; n++)
        if (n == 0 || error->status == COP_OK)
            forcing->rates[n] = cop_compile_formulas(set, found, forcing->rated_count,
                                                     COP_OF_PLACE | COP_OF_TIME | COP_OF_STATE,
                                                     shared_inputs[n], error);
    for (int r = 0; r < forcing->rated_count; r++)
        forcing->source_varies |= (cop_evaluator_inputs(forcing->rates[0], r) & COP_OF_TIME) != 0;
}

/* The exact solution of a shipped problem knows nothing of the input's potential or sources. */
static void drop_exact_solution(cop_config *config)
{
    for (const cop_problem *const *shipped = cop_builtin_problems; *shipped != NULL; shipped++)
        if (config->problem == *shipped && !config->problem->takes_formulas)
            config->setup.has_exact = false;
}

/* It is rounded as [initial] is, so that equal formulas give equal bits. */
static void compile_equilibrium(cop_config *config, cop_error *error)
{
    const int nvar = config->equations.nvar;
    const char *keys[COP_MAX_VARS];
    const cop_formula *found[COP_MAX_VARS];
    for (int v = 0; v < nvar; v++)
        keys[v] = config->equations.variable[v].primitive;
    cop_find_formulas(&config->setup, "equilibrium", keys, nvar, found, error);
    if (first_given(&config->setup, "equilibrium") == NULL)
        return;
    for (int v = 0; v < nvar; v++)
        found[v] = cop_is_given(found[v]) ? found[v] : NULL;
    cop_formula_set *set =
        cop_formula_set_create(&config->setup, COP_AS_RELEASE_1, &(cop_error){0});
    config->forcing.equilibrium = cop_compile_formulas(set, found, nvar, COP_OF_PLACE, 0, error);
    cop_formula_set_destroy(set);
    for (int v = 0; v < nvar && error->status == COP_OK; v++)
        for (int a = 0; a < config->grid.dim; a++)
            config->forcing.equilibrium_varies[a] |=
                cop_evaluator_inputs(config->forcing.equilibrium, v) >> a & 1;
    const bool weighs_means = config->grid.geometry != COP_CARTESIAN && config->grid.max_level > 0;
    for (int v = 0; weighs_means && v < nvar && error->status == COP_OK; v++)
        if (cop_evaluator_inputs(config->forcing.equilibrium, v) & 1)
            cop_fail(error, COP_BAD_INPUT,
                     "equilibrium.%s depends on x, which in r-z needs amr.max_level = 0", keys[v]);
}

void cop_resolve_forcing(cop_reader *reader)
{
    cop_config *config = &reader->settings->config;
    cop_forcing_config *forcing = &config->forcing;
    const cop_problem *problem = config->problem;
    cop_error told = {0}, error = {0}; /* the former has the faults of [constants] */
    cop_formula_set *set = cop_formula_set_create(&config->setup, COP_AS_WRITTEN, &told);
    compile_gravity(config, set, &error);
    compile_source(config, set, &error);
    compile_equilibrium(config, &error);
    cop_formula_set_destroy(set);
    if (error.status != COP_OK)
        cop_pass_on(reader, &error);
    if ((forcing->potential != NULL || problem->potential != NULL) &&
        config->kernels->add_force == NULL)
        cop_complain(&reader->document, cop_find_entry(&reader->document, "gravity", "potential"),
                     "the system %s does not say what a potential does to it (COP_HAS_FORCE); a "
                     "[source] would work",
                     config->equations.system->name);
    if (forcing->potential != NULL || forcing->rated_count > 0)
        drop_exact_solution(config);

    forcing->has_field =
        (forcing->potential != NULL && !forcing->potential_moves) || problem->potential != NULL;
    forcing->field_is_slow =
        problem->potential != NULL || (forcing->acceleration[COP_IN_A_ROW] != NULL &&
                                       cop_evaluator_is_slow(forcing->acceleration[COP_IN_A_ROW]));
    forcing->has_force = forcing->has_field || has_uniform_gravity(config);
    /* Plain stages keep an equilibrium, and kicked ones would not. */
    config->scheme.kicks_between_stages = forcing->has_force && forcing->equilibrium == NULL &&
                                          !cop_is_single_step(config->scheme.integrator);
    forcing->has_source =
        forcing->rated_count > 0 || forcing->potential_moves || problem->source != NULL;
    forcing->source_varies |=
        forcing->potential_moves || (problem->source != NULL && !config->setup.steady_source);
}

void cop_release_forcing(cop_forcing_config *forcing)
{
    cop_evaluator_destroy(forcing->potential);
    cop_evaluator_destroy(forcing->equilibrium);
    for (int n = 0; n < COP_ARRANGEMENTS; n++) {
        cop_evaluator_destroy(forcing->acceleration[n]);
        cop_evaluator_destroy(forcing->rates[n]);
    }
}
