#include "src/sim/operations.h"

#include "integrators/runge_kutta.h"
#include "src/sim/advance.h"
#include "src/sim/balanced_prolong.h"
#include "src/sim/criteria.h"
#include "src/sim/openings.h"
#include "src/sim/regions.h"
#include "src/sim/sample.h"
#include "src/sim/signals.h"
#include "src/sim/stages.h"
#include "src/sim/stiffness.h"
#include "src/sim/walls.h"

#include <string.h>

static bool admissible(const void *context, const double *cells, ptrdiff_t stride, size_t count,
                       bool *verdicts)
{
    const cop_config *config = context;
    return config->kernels->admissible(&config->equations, cells, stride, count, verdicts);
}

cop_rules cop_rules_of(const cop_config *config)
{
    const cop_equations *equations = &config->equations;
    cop_rules rules = {equations->dim,           equations->nvar,
                       equations->carried,       .context = config,
                       .admissible = admissible, .boundary = cop_sample_boundary};
    if (config->forcing.is_driven && config->kernels->add_force != NULL)
        rules.wall = cop_stratify_wall;
    for (int v = 0; v < equations->nvar; v++)
        memcpy(rules.odd[v], equations->variable[v].odd, sizeof rules.odd[v]);
    return rules;
}

static const cop_config *config_of(const void *simulation)
{
    return ((const cop_simulation *)simulation)->config;
}

static cop_field place(const void *context, cop_box cells, double *workspace)
{
    return cop_place_block(config_of(context), cells, workspace);
}

static void refine(const void *context, const cop_refinement *task)
{
    const cop_simulation *simulation = context;
    const cop_rules rules = cop_rules_of(simulation->config);
    cop_prolong_balanced(simulation->config, simulation->equilibrium, &rules, task);
}

static cop_events advance(const void *context, const cop_task *task)
{
    return cop_run_kernel(context, task);
}

static void finish(const void *context, int patch, int stage, double *result, double *kept)
{
    const cop_simulation *simulation = context;
    const cop_config *config = simulation->config;
    const cop_mesh *mesh = simulation->mesh;
    cop_finish_stage(config, mesh->patch[patch].key, stage, simulation->trial_dt,
                     mesh->patch[patch].state, result, kept);
    int spoil_step = config->debug.spoil_step;
    if (spoil_step >= 0 && simulation->timeline.step >= spoil_step &&
        mesh->first + patch == mesh->total - 1)
        result[0] = NAN;
}

static bool survey(const void *context, const double *cells, size_t count, cop_speeds *speeds)
{
    const cop_simulation *simulation = context;
    return cop_survey_data(simulation->config, cells, (ptrdiff_t)count, (ptrdiff_t)count,
                           simulation->bounds_cells, speeds);
}

static bool survey_inflow(const void *context, cop_key key, double time, cop_speeds *speeds)
{
    cop_cell last;
    const cop_simulation *simulation = context;
    return cop_survey_inflow(simulation->config, key, time, simulation->bounds_inflow, speeds,
                             &last);
}

static void survey_sources(const void *context, cop_key key, const double *state, double time,
                           cop_patch_notes *notes, cop_speeds *speeds)
{
    cop_survey_sources(config_of(context), key, state, time, notes, speeds);
}

static double stable_substep(const void *context, const cop_speeds *speeds, int level)
{
    return cop_stable_substep(config_of(context), speeds, level);
}

static void estimate(const void *context, const cop_window *window, double *estimates)
{
    cop_apply_criterion(context, window, estimates);
}

static void wanted_levels(const void *context, const cop_window *window, double *levels)
{
    cop_apply_refine_formulas(config_of(context), window, levels);
}

static bool must_split(const void *context, cop_key key, bool at_start)
{
    const cop_simulation *simulation = context;
    return cop_is_held_fine(simulation->config, key, at_start) ||
           cop_holds_opening(simulation->config, &simulation->openings, key,
                             simulation->timeline.time);
}

cop_operations cop_operations_of(const cop_simulation *simulation)
{
    const cop_config *config = simulation->config;
    const cop_grid *grid = &config->grid;
    cop_operations operations = {
        .rules = cop_rules_of(config),
        .ghosts = cop_kernel_ghosts(config),
        .felt = cop_kernel_felt(config),
        .keeps = cop_keeps_state(config->scheme.integrator),
        .wide_windows = config->amr.criterion != NULL && config->amr.criterion->wide,
        .skips_calm = config->scheme.skip_uniform && !config->forcing.is_driven &&
                      config->forcing.equilibrium == NULL,
        .ignores_calm = cop_is_builtin_criterion(config->amr.criterion),
        .context = simulation,
        .place = place,
        .advance = advance,
        .finish = finish,
        .survey = survey,
        .survey_inflow = survey_inflow,
        .survey_sources = config->forcing.is_driven ? survey_sources : NULL,
        .stable_substep = stable_substep,
        .estimate = config->amr.criterion != NULL ? estimate : NULL,
        .wanted_levels = config->diagnostics.refine != NULL ? wanted_levels : NULL,
        .must_split = must_split,
    };
    operations.rules.refine = simulation->equilibrium != NULL ? refine : NULL;
    operations.rules.refine_context = simulation;
    int *most = operations.most_cells;
    cop_best_block(grid->dim, most);
    for (int a = 0; a < grid->dim; a++)
        most[a] = cop_max_int(1, most[a] / grid->patch) * grid->patch;
    operations.workspace = cop_kernel_workspace(config, most);
    const cop_stage *stage = cop_stages(config->scheme.integrator, &operations.stages);
    for (int s = 0; s < operations.stages; s++)
        operations.stage[s] = (cop_stage_span){stage[s].time, stage[s].euler};
    return operations;
}

cop_policy cop_policy_of(const cop_config *config)
{
    const cop_amr_config *amr = &config->amr;
    return (cop_policy){
        .subcycle = amr->subcycle,
        .own_speeds = amr->subcycle == COP_SUBCYCLE_CHEAPEST &&
                      config->scheme.splitting != COP_GLOBAL_SPLITTING,
        .fixed_dt = config->time.dt,
        .flux_correction = amr->flux_correction,
        .balance_by_time = amr->balance_by_time,
        .refine_above = amr->refine_above,
        .coarsen_below = amr->coarsen_below,
        .regrid_interval = amr->regrid_interval,
        .buffer = amr->buffer,
        .poison = config->debug.poison,
    };
}
