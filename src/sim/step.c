#include "src/sim/step.h"

#include "base/clock.h"
#include "src/sim/advance.h"
#include "src/sim/survey.h"

/* How far beyond its Courant limits a subcycled step may drift before it is taken again. */
static const double courant_slack = 1.15;

/* A step of level 0, cut into 2^depth substeps; a level steps once per 2^(depth - level). */
typedef struct {
    double start, dt, end;
    int depth;
    const cop_stage *stage;
    int stages;
} schedule;

static double time_of_substep(const schedule *plan, int substep)
{
    return substep == 1 << plan->depth ? plan->end
                                       : plan->start + substep * ldexp(plan->dt, -plan->depth);
}

/* The coarsest level whose steps meet at this substep. */
static int level_meeting_at(const schedule *plan, int substep)
{
    return substep == 0 ? 0 : plan->depth - __builtin_ctz((unsigned)substep);
}

static cop_round plan_round(const schedule *plan, int substep, int stage, int deepest)
{
    double start = time_of_substep(plan, substep);
    cop_round round = {.time = start + plan->stage[stage].time * plan->dt,
                       .stage = &plan->stage[stage],
                       .first_level = level_meeting_at(plan, substep),
                       .done_level = level_meeting_at(plan, substep + 1)};
    for (int level = 0; level <= deepest; level++) {
        int halvings = cop_min_int(level, plan->depth), span = plan->depth - halvings;
        round.of_level[level] = (cop_level_step){
            .dt = ldexp(plan->dt, -halvings) * round.stage->euler,
            .end = stage + 1 < plan->stages
                       ? start + round.stage[1].time * plan->dt
                       : time_of_substep(plan, ((substep >> span) + 1) << span),
            .second = substep >> span & 1,
        };
    }
    return round;
}

static void take_round(cop_simulation *simulation, const cop_round *round, cop_timeline *tally)
{
    cop_advance_levels(simulation, round);
    tally->ghost_exchanges++;
    tally->flux_corrections += cop_correct_levels(simulation, round);

    double started = cop_seconds();
    cop_survey_reduce(simulation, round->done_level);
    simulation->costs.seconds[COP_PHASE_TIME_STEP] += cop_seconds() - started;
    tally->limited_faces += simulation->stepper->global.limited_faces;
}

static void count_own_updates(cop_simulation *simulation, int depth)
{
    const cop_mesh *mesh = simulation->mesh;
    for (int p = 0; p < mesh->count; p++)
        simulation->costs.cell_updates += (int64_t)cop_patch_cells(&mesh->grid)
                                          << cop_min_int(mesh->patch[p].key.level, depth);
}

cop_step_outcome cop_try_step(cop_simulation *simulation, double dt, double end)
{
    const cop_config *config = simulation->config;
    const cop_survey *survey = &simulation->stepper->global;
    const int deepest = simulation->mesh->deepest;
    schedule plan = {simulation->timeline.time, dt, end,
                     .depth = config->amr.subcycle ? deepest : 0};
    plan.stage = cop_stages(config->scheme.integrator, &plan.stages);
    cop_timeline after = simulation->timeline;

    for (int substep = 0; substep < 1 << plan.depth; substep++) {
        if (substep > 0 && config->time.dt == 0 && dt > courant_slack * cop_stable_step(simulation))
            return COP_STEP_TOO_LONG;
        for (int stage = 0; stage < plan.stages; stage++) {
            cop_round round = plan_round(&plan, substep, stage, deepest);
            take_round(simulation, &round, &after);
            if (survey->unsound > 0)
                return COP_STEP_UNSOUND;
        }
        after.cell_updates += survey->cell_updates;
    }

    cop_stepper_commit(simulation);
    count_own_updates(simulation, plan.depth);
    after.time = end;
    after.dt = dt;
    after.step++;
    simulation->timeline = after;
    return COP_STEP_TAKEN;
}
