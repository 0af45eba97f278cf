/* The sections [problem] and [physics], and the formulas. */
#include "src/input/rules.h"
#include "src/input/values.h"
#include "src/registry.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static void add_defaults(cop_document *document, const cop_problem *problem)
{
    const char *text = problem->defaults != NULL ? problem->defaults : "";
    cop_add_ini(document, cop_decode_string(document->arena, text),
                cop_format(document->arena, "the defaults of %s", problem->name), COP_FROM_PROBLEM);
}

void cop_choose_problem(cop_reader *reader)
{
    cop_binding *binding = cop_bound(reader, "problem.name");
    const cop_problem *problem = NULL;
    const char *names = "";
    for (int i = 0; (problem = cop_problem_at(reader->extensions, i)) != NULL; i++)
        names = cop_add_word(reader->arena, names, problem->name);
    if (cop_choose(reader, binding, names) >= 0)
        problem = cop_find_problem(reader->extensions, reader->settings->problem);
    if (problem != NULL && reader->stored != NULL && problem != reader->stored->problem) {
        problem = reader->stored->problem;
        cop_refuse_change(reader, binding, problem->name,
                          "the stored state and boundaries belong to that problem");
    }
    reader->settings->config.problem = problem;
    if (problem != NULL)
        add_defaults(&reader->document, problem);
}

/* The name of the system that a problem is written for. */
static const char *native_system(cop_reader *reader, const cop_problem *problem)
{
    cop_document defaults = {.arena = reader->arena, .name = problem->name};
    add_defaults(&defaults, problem);
    const cop_entry *entry = cop_find_entry(&defaults, "physics", "system");
    cop_document_free(&defaults);
    return entry != NULL && entry->value != NULL ? entry->value : "euler";
}

static const cop_system *choose_system(cop_reader *reader)
{
    cop_binding *binding = cop_bound(reader, "physics.system");
    const cop_kernels *kernels = NULL;
    const char *names = "";
    for (int i = 0; (kernels = cop_kernels_at(reader->extensions, i)) != NULL; i++)
        names = cop_add_word(reader->arena, names, kernels->system->name);
    if (cop_choose(reader, binding, names) < 0)
        return NULL;
    const char *name = reader->settings->system;
    const cop_problem *problem = reader->settings->config.problem;
    const cop_system *stored = reader->stored != NULL ? reader->stored->equations.system : NULL;
    if (stored != NULL && strcmp(name, stored->name) != 0)
        cop_refuse_change(reader, binding, stored->name,
                          "the stored values are that system's variables");
    else if (problem != NULL && !problem->any_system &&
             strcasecmp(name, native_system(reader, problem)) != 0)
        cop_refuse(reader, binding, "does not suit the problem %s; physics.system = %s would work",
                   problem->name, native_system(reader, problem));
    return binding->valid ? cop_find_system(reader->extensions, name) : NULL;
}

/* The given entry whose "section.key" comes first in `message`, or NULL. */
static const cop_entry *entry_named_in(cop_reader *reader, const char *message)
{
    const cop_entry *named = NULL;
    const char *first = message + strlen(message);
    for (size_t i = 0; i < reader->document.entries.count; i++) {
        const cop_entry *entry = reader->document.entries.item[i];
        const char *name = cop_format(reader->arena, "%s.%s", entry->section, entry->key);
        const char *place = strstr(message, name);
        if (place == NULL || place >= first || entry->layer == COP_FROM_PROBLEM)
            continue;
        char next = place[strlen(name)];
        if (next != '_' && !isalnum((unsigned char)next)) {
            first = place;
            named = entry;
        }
    }
    return named;
}

/* Passes on the refusal of a problem or a system, at the line of the key that it names. */
static void pass_on(cop_reader *reader, const cop_error *error)
{
    cop_document *document = &reader->document;
    for (size_t i = 0; i < document->entries.count; i++) {
        cop_entry place = *document->entries.item[i];
        size_t length = strlen(place.origin);
        if (strncmp(error->message, place.origin, length) == 0 &&
            !isdigit((unsigned char)error->message[length])) {
            place.origin = ""; /* the message starts with it */
            cop_complain(document, &place, "%s", error->message);
            return;
        }
    }
    cop_complain(document, entry_named_in(reader, error->message), "%s", error->message);
}

static const cop_entry *first_override(const cop_document *document, const char *section)
{
    for (size_t i = 0; i < document->entries.count; i++) {
        const cop_entry *entry = document->entries.item[i];
        if (entry->layer == COP_FROM_OVERRIDE && strcmp(entry->section, section) == 0)
            return entry;
    }
    return NULL;
}

void cop_resolve_system(cop_reader *reader)
{
    cop_config *config = &reader->settings->config;
    const cop_system *system = choose_system(reader);
    if (system == NULL)
        return;
    void *constants = cop_arena_keep(reader->arena, cop_alloc(1, system->constants_size));
    bool valid = cop_bind_table(reader, "physics", system->parameters, constants);
    cop_equations *equations = &config->equations;
    *equations = (cop_equations){.system = system, .constants = constants, .dim = config->grid.dim};
    if (!valid || equations->dim == 0)
        return;
    cop_error error = {0};
    if (!system->describe(equations, &error)) {
        pass_on(reader, &error);
    } else if (reader->stored != NULL && equations->nvar != reader->stored->equations.nvar) {
        cop_complain(&reader->document, first_override(&reader->document, "physics"),
                     "the number of variables cannot change on resuming: the checkpoint holds %d, "
                     "not %d",
                     reader->stored->equations.nvar, equations->nvar);
    } else {
        config->kernels = cop_find_kernels(reader->extensions, equations);
        if (config->kernels == NULL)
            cop_refuse(reader, cop_bound(reader, "physics.system"),
                       "is not compiled for %dD with %d variables", equations->dim,
                       equations->nvar);
    }
}

/* Formulas are in lower case, as keys are, and grouped by section in the order of the input. */
static bool collect_formulas(cop_reader *reader)
{
    cop_document *document = &reader->document;
    cop_config *config = &reader->settings->config;
    cop_formula *formulas =
        cop_arena_keep(reader->arena, cop_alloc(document->entries.count, sizeof *formulas));
    config->setup.formulas = formulas;
    bool valid = true;
    const char *section = NULL;
    for (int s = 0; *(section = cop_word_at(reader->arena, COP_FORMULA_SECTIONS, s)) != '\0'; s++)
        for (size_t i = 0; i < document->entries.count; i++) {
            const cop_entry *entry = document->entries.item[i];
            if (strcmp(entry->section, section) != 0)
                continue;
            if (!config->problem->takes_formulas) {
                valid = cop_complain(document, entry,
                                     "the problem %s takes no section [%s]; problem.name = formula "
                                     "does",
                                     config->problem->name, section);
                break;
            }
            valid &= entry->value != NULL;
            if (entry->value != NULL)
                formulas[config->setup.formula_count++] = (cop_formula){
                    section, entry->key, cop_lower(cop_format(reader->arena, "%s", entry->value)),
                    entry->origin};
        }
    return valid;
}

bool cop_resolve_problem(cop_reader *reader)
{
    cop_config *config = &reader->settings->config;
    const cop_problem *problem = config->problem;
    if (problem == NULL)
        return false;
    config->setup.data = cop_arena_keep(reader->arena, cop_alloc(1, problem->data_size));
    bool valid = cop_bind_table(reader, "problem", problem->parameters, config->setup.data);
    return collect_formulas(reader) && valid;
}

void cop_prepare_problem(cop_reader *reader)
{
    cop_config *config = &reader->settings->config;
    const cop_grid *grid = &config->grid;
    cop_setup *setup = &config->setup;
    setup->equations = &config->equations;
    setup->dim = grid->dim;
    setup->has_exact = config->problem->exact != NULL;
    for (int a = 0; a < 3; a++) {
        setup->domain.lower[a] = grid->lower[a];
        setup->domain.upper[a] = grid->upper[a];
        setup->periodic[a] = grid->boundary[a][0] == COP_PERIODIC;
        setup->finest_width[a] = cop_cell_width(grid, grid->max_level, a);
    }
    cop_error error = {0};
    if (config->problem->initial == NULL)
        cop_refuse(reader, cop_bound(reader, "problem.name"), "has no function `initial`");
    if (config->problem->prepare != NULL && !config->problem->prepare(setup, &error))
        pass_on(reader, &error);
}
