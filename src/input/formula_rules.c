/* The sections that hold formulas. */
#include "src/input/rules.h"
#include "src/input/values.h"

#include <string.h>

extern const cop_problem cop_problem_formula;

/* Formulas are in lower case, as keys are, and grouped by section in the order of the input. */
void cop_collect_formulas(cop_reader *reader)
{
    cop_document *document = &reader->document;
    cop_setup *setup = &reader->settings->config.setup;
    cop_formula *formulas =
        cop_arena_keep(reader->arena, cop_alloc(document->entries.count, sizeof *formulas));
    setup->formulas = formulas;
    for (const cop_formula_section *section = cop_formula_sections; section->name; section++)
        for (size_t i = 0; i < document->entries.count; i++) {
            const cop_entry *entry = document->entries.item[i];
            if (strcmp(entry->section, section->name) == 0 && entry->value != NULL)
                formulas[setup->formula_count++] = (cop_formula){
                    section->name, entry->key,
                    cop_lower(cop_format(reader->arena, "%s", entry->value)), entry->origin};
        }
}

bool cop_is_given(const cop_formula *formula)
{
    return formula != NULL && strcmp(formula->text, "none") != 0;
}

bool cop_check_formula_sections(cop_reader *reader)
{
    cop_document *document = &reader->document;
    const cop_problem *problem = reader->settings->config.problem;
    bool valid = true;
    for (const cop_formula_section *section = cop_formula_sections; section->name; section++)
        for (size_t i = 0; i < document->entries.count; i++) {
            const cop_entry *entry = document->entries.item[i];
            if (strcmp(entry->section, section->name) != 0)
                continue;
            valid &= entry->value != NULL;
            if (!section->for_every_problem && !problem->takes_formulas) {
                valid = cop_complain(document, entry,
                                     "the problem %s takes no section [%s]; problem.name = formula "
                                     "does",
                                     problem->name, section->name);
                break;
            }
        }
    return valid;
}

static bool is_admissible(const cop_config *config, const double *primitive)
{
    double conserved[COP_MAX_VARS];
    config->kernels->to_conserved(&config->equations, primitive, conserved, 1, 1);
    return config->kernels->admissible(&config->equations, conserved, 1, 1, NULL);
}

/* Whether a state of ones is admissible, but not with this variable at 0. */
static bool must_not_be_zero(const cop_config *config, int variable)
{
    double primitive[COP_MAX_VARS];
    for (int v = 0; v < COP_MAX_VARS; v++)
        primitive[v] = 1;
    if (!is_admissible(config, primitive))
        return false;
    primitive[variable] = 0;
    return !is_admissible(config, primitive);
}

static const cop_entry *formula_of(cop_reader *reader, const char *section, int variable)
{
    const char *name = reader->settings->config.equations.variable[variable].primitive;
    return cop_find_entry(&reader->document, section,
                          cop_lower(cop_format(reader->arena, "%s", name)));
}

/* The section's formula for the first variable that has one, or NULL. */
static const cop_entry *first_variable(cop_reader *reader, const char *section)
{
    const cop_entry *entry = NULL;
    for (int v = 0; entry == NULL && v < reader->settings->config.equations.nvar; v++)
        entry = formula_of(reader, section, v);
    return entry;
}

/* The centre of a cell of level 0 in the middle of the domain. */
static void find_middle(const cop_grid *grid, double x[3])
{
    for (int a = 0; a < 3; a++) {
        int cell = a < grid->dim ? cop_level_cells(grid, 0, a) / 2 : 0;
        x[a] = a < grid->dim ? cop_coordinate(grid, 0, a, cell + 0.5) : 0;
    }
}

static bool starts_badly(const cop_config *config, double x[3])
{
    double primitive[COP_MAX_VARS] = {0};
    find_middle(&config->grid, x);
    config->problem->initial(&config->setup, x, primitive);
    return !is_admissible(config, primitive);
}

static bool flows_in_badly(const cop_config *config, double x[3])
{
    const cop_grid *grid = &config->grid;
    for (int face = 0; face < 2 * grid->dim; face++) {
        int axis = face / 2, side = face % 2;
        double primitive[COP_MAX_VARS] = {0};
        find_middle(grid, x);
        x[axis] = cop_coordinate(grid, 0, axis, side ? cop_level_cells(grid, 0, axis) + 0.5 : -0.5);
        if (grid->boundary[axis][side] == COP_PROBLEM &&
            config->problem->boundary(&config->setup, axis, side, x, 0, primitive) == COP_PROBLEM &&
            !is_admissible(config, primitive))
            return true;
    }
    return false;
}

/* Refuses the omission if the first step would, and otherwise warns of it. */
static void check_omissions(cop_reader *reader, const char *section, bool starts, bool flows_in)
{
    const cop_config *config = &reader->settings->config;
    const cop_entry *first = first_variable(reader, section);
    const char *missing = "";
    for (int v = 0; first != NULL && v < config->equations.nvar; v++)
        if (formula_of(reader, section, v) == NULL && must_not_be_zero(config, v))
            missing = cop_format(reader->arena, "%s%s%s", missing, *missing ? " and " : "",
                                 config->equations.variable[v].primitive);
    if (*missing == '\0')
        return;
    const char *fault = cop_format(reader->arena, "[%s] leaves out %s, and what is left out is 0",
                                   section, missing);
    double x[3];
    if (!reader->resuming &&
        ((starts && starts_badly(config, x)) || (flows_in && flows_in_badly(config, x))))
        cop_complain(
            &reader->document, first, "%s: the state at (%s) is not admissible", fault,
            cop_with_commas(reader->arena, cop_format_reals(reader->arena, x, config->grid.dim)));
    else
        cop_warn(reader, first, fault);
}

static void check_inflow_is_used(cop_reader *reader)
{
    const cop_config *config = &reader->settings->config;
    for (int face = 0; face < 2 * config->grid.dim; face++)
        if (config->grid.boundary[face / 2][face % 2] == COP_PROBLEM)
            return;
    for (int f = 0; f < config->setup.formula_count; f++) {
        const cop_formula *formula = &config->setup.formulas[f];
        if (strcmp(formula->section, "inflow") == 0) {
            cop_warn(reader, cop_find_entry(&reader->document, formula->section, formula->key),
                     "[inflow] does nothing, as no boundary is `problem`; boundary.x = problem "
                     "outflow would let it in from the left");
            return;
        }
    }
}

void cop_check_formula_states(cop_reader *reader)
{
    check_inflow_is_used(reader);
    reader->settings->config.inflow_changed =
        cop_first_override(&reader->document, "inflow") != NULL ||
        cop_first_override(&reader->document, "constants") != NULL;
    if (reader->settings->config.problem != &cop_problem_formula)
        return;
    bool initial = first_variable(reader, "initial") != NULL;
    bool inflow = first_variable(reader, "inflow") != NULL;
    check_omissions(reader, "initial", true, false);
    check_omissions(reader, "inflow", false, true);
    check_omissions(reader, "exact", !initial, !inflow);
}
