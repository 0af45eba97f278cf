/* The sections [integral], [least], [greatest], [probe] and [refine]. */
#include "src/input/rules.h"
#include "src/input/values.h"

#include <stdlib.h>
#include <string.h>

static const cop_input_set any_input = COP_OF_PLACE | COP_OF_TIME | COP_OF_STATE;

static const cop_entry *entry_of(cop_reader *reader, const cop_formula *formula)
{
    return cop_find_entry(&reader->document, formula->section, formula->key);
}

static bool refuse(cop_reader *reader, const cop_formula *formula, const char *cause)
{
    return cop_complain(&reader->document, entry_of(reader, formula), "%s.%s: %s", formula->section,
                        formula->key, cause);
}

static cop_evaluator *compile(cop_reader *reader, cop_formula_set *set,
                              const cop_formula *const *formulas, int count)
{
    cop_error error = {0};
    cop_evaluator *evaluator =
        cop_compile_formulas(set, formulas, count, any_input, COP_OF_TIME, &error);
    if (error.status != COP_OK)
        cop_pass_on(reader, &error);
    return evaluator;
}

static bool is_joined(const char *name, const char *prefix, const char *stem)
{
    return strncmp(name, prefix, strlen(prefix)) == 0 && strcmp(name + strlen(prefix), stem) == 0;
}

/* Whether the history has such a column, of its own (see history.c) or added so far. */
static bool is_taken(const cop_config *config, const char *name)
{
    bool taken =
        cop_find_word("step time dt patches", name) >= 0 || strstr(name, "patches_level_") == name;
    for (int v = 0; v < config->equations.nvar; v++) {
        const cop_variable *variable = &config->equations.variable[v];
        taken |= strcmp(name, variable->conserved) == 0 ||
                 is_joined(name, "min_", variable->primitive) ||
                 is_joined(name, "max_", variable->primitive);
    }
    for (size_t c = 0; c < config->diagnostics.names.count; c++)
        taken |= strcmp(name, config->diagnostics.names.item[c]) == 0;
    return taken;
}

static bool add_column(cop_reader *reader, const cop_formula *formula, const char *name)
{
    cop_config *config = &reader->settings->config;
    if (formula->key[strspn(formula->key, "abcdefghijklmnopqrstuvwxyz0123456789_")] != '\0')
        return refuse(reader, formula, "choose a name of letters, digits and _");
    if (is_taken(config, name))
        return refuse(reader, formula,
                      cop_format(reader->arena,
                                 "the history has a column %s already; choose another name", name));
    COP_APPEND(config->diagnostics.names, name);
    return true;
}

static void add_reductions(cop_reader *reader, cop_formula_set *set)
{
    cop_config *config = &reader->settings->config;
    const cop_setup *setup = &config->setup;
    COP_LIST(const cop_formula *) found = {0};
    for (int f = 0; f < setup->formula_count; f++) {
        const cop_formula *formula = &setup->formulas[f];
        const int kind = cop_find_word("integral least greatest", formula->section);
        if (kind < 0 || !cop_is_given(formula))
            continue;
        add_column(reader, formula, formula->key);
        COP_APPEND(config->diagnostics.reductions,
                   (cop_reduction[]){COP_INTEGRAL, COP_MINIMUM, COP_MAXIMUM}[kind]);
        COP_APPEND(found, formula);
    }
    if (found.count > 0)
        config->diagnostics.reduced = compile(reader, set, found.item, (int)found.count);
    free(found.item);
}

/* Returns NULL, or else why the text is no point of the domain. As with the domain's corners, a run
 * ignores the axes that it lacks. */
static const char *read_point(cop_reader *reader, cop_formula_set *set, const char *text,
                              double x[3])
{
    const cop_grid *grid = &reader->settings->config.grid;
    cop_reals numbers = {0};
    const char *fault = cop_calculate_value(reader->arena, set, &(cop_parameter){.type = COP_REALS},
                                            text, &numbers);
    if (fault != NULL)
        return fault;
    if (numbers.count < grid->dim || numbers.count > 3)
        return cop_format(reader->arena, "needs %d numbers", grid->dim);
    for (int a = 0; a < grid->dim; a++) {
        x[a] = numbers.value[a];
        if (x[a] < grid->lower[a] || x[a] > grid->upper[a])
            return cop_format(reader->arena, "lies outside the domain, where %c is from %g to %g",
                              'x' + a, grid->lower[a], grid->upper[a]);
    }
    return NULL;
}

/* "POINT", or "FORMULA at POINT". */
static void add_probe(cop_reader *reader, cop_formula_set *set, const cop_formula *formula)
{
    static const char separator[] = " at ";
    cop_arena *arena = reader->arena;
    cop_config *config = &reader->settings->config;
    const char *at = strstr(formula->text, separator);
    const char *point = at != NULL ? at + strlen(separator) : formula->text;
    cop_probe probe = {0};
    const char *fault = read_point(reader, set, point, probe.x);
    if (fault != NULL)
        refuse(reader, formula,
               cop_format(arena, "the point '%s' %s (a probe is POINT, or FORMULA at POINT)",
                          cop_excerpt(arena, point), fault));
    if (at != NULL) {
        cop_formula value = *formula;
        value.text = cop_format(arena, "%.*s", (int)(at - formula->text), formula->text);
        probe.formula = compile(reader, set, (const cop_formula *[]){&value}, 1);
        add_column(reader, formula, formula->key);
    }
    for (int v = 0; at == NULL && v < config->equations.nvar; v++) {
        const char *variable = config->equations.variable[v].primitive;
        if (!add_column(reader, formula, cop_format(arena, "%s_%s", formula->key, variable)))
            break;
    }
    COP_APPEND(config->diagnostics.probes, probe);
}

static bool has(const cop_setup *setup, const cop_formula *formula)
{
    for (const cop_formula *f = setup->formulas; f < setup->formulas + setup->formula_count; f++)
        if (strcmp(f->section, formula->section) == 0 && strcmp(f->key, formula->key) == 0)
            return strcmp(f->text, formula->text) == 0;
    return false;
}

static void add_refinement(cop_reader *reader, cop_formula_set *set)
{
    static const char *const keys[] = {[COP_REFINE_WHERE] = "where", [COP_REFINE_LEVEL] = "level"};
    cop_config *config = &reader->settings->config;
    const cop_formula *found[COP_REFINE_KEYS], *any = NULL;
    cop_error error = {0};
    cop_find_formulas(&config->setup, "refine", keys, COP_REFINE_KEYS, found, &error);
    if (error.status != COP_OK)
        cop_pass_on(reader, &error);
    for (int k = 0; k < COP_REFINE_KEYS; k++)
        if (cop_is_given(found[k]))
            any = found[k];
        else
            found[k] = NULL;
    if (any == NULL)
        return;
    config->diagnostics.refine = compile(reader, set, found, COP_REFINE_KEYS);
    if (config->grid.max_level == 0)
        cop_warn(reader, entry_of(reader, any), "[refine] does nothing while amr.max_level is 0");
    for (int k = 0; k < COP_REFINE_KEYS && reader->stored != NULL; k++)
        config->refinement_changed |= found[k] != NULL && !has(&reader->stored->setup, found[k]);
}

void cop_resolve_diagnostics(cop_reader *reader)
{
    cop_config *config = &reader->settings->config;
    cop_diagnostics_config *diagnostics = &config->diagnostics;
    for (const cop_history_column *const *column = config->columns; *column != NULL; column++)
        COP_APPEND(diagnostics->names, (*column)->name);
    cop_error told = {0}; /* the faults of [constants] */
    cop_formula_set *set = cop_formula_set_create(&config->setup, COP_AS_WRITTEN, &told);
    add_reductions(reader, set);
    for (int f = 0; f < config->setup.formula_count; f++) {
        const cop_formula *formula = &config->setup.formulas[f];
        if (strcmp(formula->section, "probe") == 0 && cop_is_given(formula))
            add_probe(reader, set, formula);
    }
    diagnostics->potential_energy =
        (config->forcing.has_force || config->forcing.potential_moves) &&
        !is_taken(config, "potential_energy");
    if (diagnostics->potential_energy)
        COP_APPEND(diagnostics->names, "potential_energy");
    add_refinement(reader, set);
    cop_formula_set_destroy(set);
    if (config->output.history_steps == 0 &&
        diagnostics->reductions.count + diagnostics->probes.count > 0)
        cop_warn(reader, cop_bound(reader, "output.history_steps")->entry,
                 "the input's own columns and probes are not recorded while output.history_steps "
                 "is 0");
}

void cop_release_diagnostics(cop_diagnostics_config *diagnostics)
{
    for (size_t p = 0; p < diagnostics->probes.count; p++)
        cop_evaluator_destroy(diagnostics->probes.item[p].formula);
    cop_evaluator_destroy(diagnostics->reduced);
    cop_evaluator_destroy(diagnostics->refine);
    free(diagnostics->names.item);
    free(diagnostics->reductions.item);
    free(diagnostics->probes.item);
}
