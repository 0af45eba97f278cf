/* The sections [problem] and [physics]. */
#include "problems/arrays.h"
#include "src/input/rules.h"
#include "src/input/values.h"
#include "src/registry.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static void add_defaults(const cop_reader *reader, cop_document *document,
                         const cop_problem *problem)
{
    const char *text = problem->defaults != NULL ? problem->defaults : "";
    if (problem->radial_defaults != NULL && cop_asks_for_radius(reader))
        text = problem->radial_defaults;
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
        add_defaults(reader, &reader->document, problem);
}

/* The name of the system that a problem is written for. */
static const char *native_system(cop_reader *reader, const cop_problem *problem)
{
    cop_document defaults = {.arena = reader->arena, .name = problem->name};
    add_defaults(reader, &defaults, problem);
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

void cop_pass_on(cop_reader *reader, const cop_error *error)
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

bool cop_bind_system(cop_reader *reader)
{
    const cop_system *system = choose_system(reader);
    if (system == NULL)
        return false;
    void *constants = cop_arena_keep(reader->arena, cop_alloc(1, system->constants_size));
    reader->settings->config.equations = (cop_equations){.system = system, .constants = constants};
    return cop_bind_table(reader, "physics", system->parameters, constants);
}

static void warn_of_new_gamma(cop_reader *reader)
{
    const double now = reader->settings->config.equations.gamma;
    const double before = reader->stored != NULL ? reader->stored->equations.gamma : now;
    if (now != before)
        cop_warn(reader, cop_find_entry(&reader->document, "physics", "gamma"),
                 cop_format(reader->arena,
                            "the checkpoint holds energies, so changing gamma from %.9g to %.9g "
                            "multiplies every pressure by %.6g",
                            before, now, (now - 1) / (before - 1)));
}

static void refuse_system(cop_reader *reader)
{
    cop_equations flat = reader->settings->config.equations;
    flat.geometry = COP_CARTESIAN;
    cop_binding *binding = cop_bound(reader, "physics.system");
    if (cop_find_kernels(reader->extensions, &flat) == NULL)
        cop_refuse(reader, binding, "is not compiled for %dD with %d variables", flat.dim,
                   flat.nvar);
    else if (flat.dim < 3) /* else the geometry is refused */
        cop_refuse(reader, binding,
                   "does not declare its geometric terms (COP_HAS_GEOMETRY), so it needs "
                   "mesh.geometry = cartesian");
}

void cop_resolve_system(cop_reader *reader)
{
    cop_config *config = &reader->settings->config;
    cop_equations *equations = &config->equations;
    equations->dim = config->grid.dim;
    equations->geometry = config->grid.geometry;
    if (equations->dim == 0)
        return;
    cop_error error = {0};
    if (!equations->system->describe(equations, &error)) {
        cop_pass_on(reader, &error);
    } else if (reader->stored != NULL && equations->nvar != reader->stored->equations.nvar) {
        cop_complain(&reader->document, cop_first_override(&reader->document, "physics"),
                     "the number of variables cannot change on resuming: the checkpoint holds %d, "
                     "not %d",
                     reader->stored->equations.nvar, equations->nvar);
    } else {
        warn_of_new_gamma(reader);
        config->kernels = cop_find_kernels(reader->extensions, equations);
        if (config->kernels == NULL)
            refuse_system(reader);
    }
}

bool cop_resolve_problem(cop_reader *reader)
{
    cop_config *config = &reader->settings->config;
    const cop_problem *problem = config->problem;
    if (problem == NULL)
        return false;
    config->setup.data = cop_arena_keep(reader->arena, cop_alloc(1, problem->data_size));
    bool valid = cop_bind_table(reader, "problem", problem->parameters, config->setup.data);
    return cop_check_formula_sections(reader) && valid;
}

/* A problem that takes formulas does this itself. */
static void check_constants(cop_reader *reader)
{
    cop_error error = {0};
    cop_formula_set_destroy(
        cop_formula_set_create(&reader->settings->config.setup, COP_AS_WRITTEN, &error));
    if (error.status != COP_OK)
        cop_pass_on(reader, &error);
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
    if (config->problem->initial == NULL && config->problem != &cop_problem_arrays)
        cop_refuse(reader, cop_bound(reader, "problem.name"), "has no function `initial`");
    if (config->problem->prepare != NULL && !config->problem->prepare(setup, &error))
        cop_pass_on(reader, &error);
    else if (config->problem->takes_formulas)
        cop_check_formula_states(reader);
    else
        check_constants(reader);
}
