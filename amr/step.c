#include "amr/step.h"

#include "amr/round.h"
#include "amr/survey.h"
#include "base/clock.h"

/* How far beyond its Courant limits a subcycled step may drift before it is taken again. */
static const double courant_slack = 1.15;

static void take_round(cop_stepper *stepper, const cop_round *round, cop_step_report *report)
{
    const int64_t advances = cop_advance_levels(stepper, round);
    report->ghost_exchanges++;
    report->flux_corrections += cop_correct_levels(stepper, round);

    double started = cop_seconds();
    cop_survey_reduce(stepper, round->done_level, advances);
    stepper->costs->seconds[COP_PHASE_TIME_STEP] += cop_seconds() - started;
    stepper->costs->advances += stepper->whole.advances;
    stepper->costs->busiest_advances += stepper->whole.most_advances;
    for (int level = round->done_level; level <= stepper->mesh->deepest; level++)
        cop_add_events(&report->events, &stepper->of_level[level].events);
}

static cop_step_outcome take_rounds(cop_stepper *stepper, const cop_timetable *table,
                                    cop_step_report *report)
{
    for (int tick = 0; tick < cop_ticks(table); tick++) {
        if (tick > 0 && stepper->policy.fixed_dt == 0 &&
            table->dt > courant_slack * cop_stable_step(stepper))
            return COP_STEP_TOO_LONG;
        for (int stage = 0; stage < table->stages; stage++) {
            const cop_round round = cop_plan_round(table, tick, stage);
            take_round(stepper, &round, report);
            if (stepper->whole.unsound > 0)
                return COP_STEP_UNSOUND;
        }
    }
    return COP_STEP_TAKEN;
}

static void count_updates(const cop_stepper *stepper, cop_step_report *report)
{
    const cop_mesh *mesh = stepper->mesh;
    const int64_t cells = (int64_t)cop_patch_cells(&mesh->grid);
    for (int level = 0; level <= mesh->deepest; level++)
        report->cell_updates += stepper->of_level[level].patches * cells
                                << cop_halvings(stepper->schedule, level);
    for (int p = 0; p < mesh->count; p++)
        stepper->costs->cell_updates +=
            cells << cop_halvings(stepper->schedule, mesh->patch[p].key.level);
}

cop_step_report cop_try_step(cop_stepper *stepper, double start, double dt, double end)
{
    const cop_operations *operations = &stepper->operations;
    const cop_timetable table = {stepper->schedule,  stepper->mesh->deepest, start, dt, end,
                                 operations->stages, operations->stage};
    cop_step_report report = {0};
    report.outcome = take_rounds(stepper, &table, &report);
    if (report.outcome == COP_STEP_TAKEN) {
        cop_stepper_commit(stepper);
        count_updates(stepper, &report);
    }
    return report;
}
