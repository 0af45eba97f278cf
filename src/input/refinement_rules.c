/* The section [amr]. */
#include "src/input/hints.h"
#include "src/input/rules.h"
#include "src/input/stored.h"
#include "src/input/values.h"
#include "src/registry.h"

#include <string.h>

static void resolve_criterion(cop_reader *reader)
{
    cop_amr_config *amr = &reader->settings->config.amr;
    const char *names = "";
    const cop_criterion *criterion = NULL;
    for (int i = 0; (criterion = cop_criterion_at(reader->extensions, i)) != NULL; i++)
        names = cop_add_word(reader->arena, names, criterion->name);
    names = cop_add_word(reader->arena, names, "none");
    if (cop_choose(reader, cop_bound(reader, "amr.criterion"), names) >= 0)
        amr->criterion = cop_find_criterion(reader->extensions, reader->settings->criterion);
}

static void resolve_thresholds(cop_reader *reader)
{
    cop_amr_config *amr = &reader->settings->config.amr;
    const cop_criterion *criterion = amr->criterion;
    cop_binding *refine = cop_bound(reader, "amr.refine_above");
    cop_binding *coarsen = cop_bound(reader, "amr.coarsen_below");
    if (criterion == NULL || !refine->valid || !coarsen->valid)
        return;
    if (refine->keyword != NULL)
        amr->refine_above = criterion->refine_above;
    if (coarsen->keyword != NULL) {
        amr->coarsen_below = criterion->coarsen_below;
        if (amr->refine_above != criterion->refine_above && criterion->refine_above > 0)
            amr->coarsen_below =
                amr->refine_above * (criterion->coarsen_below / criterion->refine_above);
    }
    if (amr->coarsen_below > amr->refine_above)
        cop_refuse(reader, coarsen,
                   "must not exceed amr.refine_above = %g; amr.coarsen_below = auto would work",
                   amr->refine_above);
}

static void resolve_variables(cop_reader *reader)
{
    cop_arena *arena = reader->arena;
    cop_config *config = &reader->settings->config;
    cop_binding *binding = cop_bound(reader, "amr.variables");
    if (config->kernels == NULL || !binding->valid)
        return;
    const cop_equations *equations = &config->equations;
    const char *given = cop_split_words(arena, reader->settings->variables);
    const char *names = "";
    const char *watched = "";
    bool all = strcmp(given, "all") == 0;
    for (int v = 0; v < equations->nvar; v++) {
        const cop_variable *variable = &equations->variable[v];
        config->amr.watched[v] = binding->keyword != NULL
                                     ? variable->watched
                                     : all || cop_find_word(given, variable->primitive) >= 0;
        names = cop_add_word(arena, names, variable->primitive);
        if (config->amr.watched[v])
            watched = cop_add_word(arena, watched, variable->primitive);
    }
    if (binding->keyword != NULL && *watched == '\0') {
        config->amr.watched[0] = true;
        watched = equations->variable[0].primitive;
    }
    reader->settings->variables = watched;
    for (int i = 0; binding->keyword == NULL && !all; i++) {
        const char *word = cop_word_at(arena, given, i);
        if (*word == '\0' && i > 0)
            return;
        if (cop_find_word(names, word) < 0 || i == COP_MAX_VARS) {
            cop_refuse(reader, binding, "cannot take '%s'%s", cop_excerpt(arena, word),
                       cop_hint(arena, "variables", names, word));
            return;
        }
    }
}

static bool parse_subcycling(cop_reader *reader, cop_binding *binding)
{
    cop_amr_config *amr = &reader->settings->config.amr;
    amr->subcycle = COP_SUBCYCLE_CHEAPEST;
    if (strcmp(cop_split_words(reader->arena, amr->subcycle_word), "cheapest") == 0)
        return true;
    bool all = false;
    const cop_parameter boolean = {.type = COP_BOOLEAN};
    if (cop_parse_value(reader->arena, &boolean, amr->subcycle_word, &all) != NULL)
        return cop_refuse(reader, binding, "must be true, false, cheapest or auto");
    amr->subcycle = all ? COP_SUBCYCLE_ALL : COP_SUBCYCLE_NONE;
    return true;
}

static cop_subcycling automatic_subcycling(const cop_reader *reader)
{
    const cop_config *config = &reader->settings->config;
    if (!cop_is_single_step(config->scheme.integrator) || config->grid.max_level == 0)
        return COP_SUBCYCLE_NONE;
    return config->time.dt > 0 || cop_resumes_release_1(reader) ? COP_SUBCYCLE_ALL
                                                                : COP_SUBCYCLE_CHEAPEST;
}

static void resolve_subcycling(cop_reader *reader)
{
    static const char *const words[] = {[COP_SUBCYCLE_NONE] = "false",
                                        [COP_SUBCYCLE_ALL] = "true",
                                        [COP_SUBCYCLE_CHEAPEST] = "cheapest"};
    cop_config *config = &reader->settings->config;
    cop_amr_config *amr = &config->amr;
    cop_binding *binding = cop_bound(reader, "amr.subcycle");
    if (binding->keyword != NULL)
        amr->subcycle = automatic_subcycling(reader);
    else if (!binding->valid || !parse_subcycling(reader, binding))
        return;
    amr->subcycle_word = words[amr->subcycle];
    if (amr->subcycle != COP_SUBCYCLE_NONE && !cop_is_single_step(config->scheme.integrator))
        cop_refuse(reader, binding,
                   "needs scheme.integrator = sfpif4 or sfpif3, as Runge-Kutta runs without "
                   "subcycling; amr.subcycle = auto would work");
    else if (amr->subcycle == COP_SUBCYCLE_CHEAPEST && config->time.dt > 0)
        cop_refuse(reader, binding,
                   "chooses its own steps, but time.dt fixes them; amr.subcycle = auto would work");
}

static void resolve_regrid_interval(cop_reader *reader)
{
    cop_amr_config *amr = &reader->settings->config.amr;
    int levels = reader->settings->config.grid.max_level;
    if (cop_bound(reader, "amr.regrid_interval")->keyword == NULL)
        return;
    amr->regrid_interval = 4;
    if (amr->subcycle != COP_SUBCYCLE_NONE && levels > 0)
        amr->regrid_interval = levels == 1 ? 2 : 1;
}

static bool add_region(cop_reader *reader, cop_binding *binding, const cop_reals *numbers)
{
    cop_config *config = &reader->settings->config;
    const cop_grid *grid = &config->grid;
    /* As with the domain, a 2D run ignores z. */
    if (numbers->count != 7 && numbers->count != 1 + 2 * grid->dim)
        return cop_refuse(reader, binding,
                          "needs %d numbers: the level, the lower corner and the upper corner",
                          1 + 2 * grid->dim);
    double level = numbers->value[0];
    if (level != rint(level) || level < 0 || level > COP_MAX_LEVEL)
        return cop_refuse(reader, binding, "must start with a level from 0 to amr.max_level = %d",
                          grid->max_level);
    if (level > grid->max_level)
        return cop_refuse(reader, binding,
                          "asks for a level beyond amr.max_level = %d; amr.max_level = %d would "
                          "work, or amr.%s = none",
                          grid->max_level, (int)level, binding->parameter.name);
    cop_region region = {(int)level, {.upper = {1, 1, 1}}};
    for (int a = 0; a < grid->dim; a++) {
        double lower = region.extent.lower[a] = numbers->value[1 + a];
        double upper = region.extent.upper[a] = numbers->value[1 + numbers->count / 2 + a];
        if (upper <= lower)
            return cop_refuse(reader, binding,
                              "is empty along %c, from %g to %g; the order is the level, the whole "
                              "lower corner, then the whole upper corner",
                              "xyz"[a], lower, upper);
        if (upper <= grid->lower[a] || lower >= grid->upper[a])
            return cop_refuse(reader, binding, "lies outside the domain, where %c is from %g to %g",
                              "xyz"[a], grid -> lower[a], grid -> upper[a]);
    }
    config->amr.region[config->amr.region_count++] = region;
    return true;
}

static void resolve_regions(cop_reader *reader, bool has_grid)
{
    for (int i = 0; i < COP_MAX_REGIONS; i++) {
        cop_parameter key = cop_region_key;
        key.name = cop_format(reader->arena, "region%d", i + 1);
        key.offset += i * sizeof(cop_reals);
        if (i > 0 && cop_find_entry(&reader->document, "amr", key.name) == NULL)
            continue;
        cop_binding *binding = cop_bind(reader, "amr", &key, reader->settings);
        if (has_grid && binding->valid && binding->keyword == NULL)
            add_region(reader, binding, &reader->settings->region[i]);
    }
}

static bool same_region(const cop_region *a, const cop_region *b)
{
    for (int axis = 0; axis < 3; axis++)
        if (a->extent.lower[axis] != b->extent.lower[axis] ||
            a->extent.upper[axis] != b->extent.upper[axis])
            return false;
    return a->level == b->level;
}

static bool same_refinement(const cop_amr_config *a, const cop_amr_config *b)
{
    for (int i = 0; i < a->region_count; i++)
        if (!same_region(&a->region[i], &b->region[i]))
            return false;
    return a->region_count == b->region_count && a->criterion == b->criterion &&
           a->refine_above == b->refine_above && a->coarsen_below == b->coarsen_below &&
           memcmp(a->watched, b->watched, sizeof a->watched) == 0 &&
           a->regrid_interval == b->regrid_interval && a->buffer == b->buffer &&
           a->subcycle == b->subcycle && a->q_term == b->q_term &&
           a->flux_correction == b->flux_correction;
}

void cop_resolve_refinement(cop_reader *reader, bool has_grid)
{
    resolve_criterion(reader);
    resolve_thresholds(reader);
    resolve_variables(reader);
    resolve_subcycling(reader);
    resolve_regrid_interval(reader);
    resolve_regions(reader, has_grid);
    cop_config *config = &reader->settings->config;
    const cop_config *stored = reader->stored;
    config->refinement_changed =
        stored != NULL && (config->grid.max_level != stored->grid.max_level ||
                           !same_refinement(&config->amr, &stored->amr));
}
