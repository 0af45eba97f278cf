#include "amr/schedule.h"

static double time_of_tick(const cop_timetable *table, int tick)
{
    return tick == cop_ticks(table) ? table->end
                                    : table->start + tick * (table->dt / cop_ticks(table));
}

/* The coarsest level whose substeps meet at the start of this tick. */
static int level_meeting_at(const cop_timetable *table, int tick)
{
    int level = 0;
    while (tick % cop_period(table->schedule, table->deepest, level) != 0)
        level++;
    return level;
}

static cop_substep substep_at(const cop_timetable *table, int level, int tick, int stage)
{
    const cop_stage_span *span = &table->stage[stage];
    const int period = cop_period(table->schedule, table->deepest, level), number = tick / period;
    const double start = time_of_tick(table, number * period);
    const double dt = ldexp(table->dt, -cop_halvings(table->schedule, level));
    return (cop_substep){
        .start = start + span->start * dt,
        .dt = dt * span->length,
        .end = stage + 1 < table->stages ? start + span[1].start * dt
                                         : time_of_tick(table, (number + 1) * period),
        .age = tick % period,
        .second = cop_level_halves(table->schedule, level) && number % 2 == 1,
    };
}

cop_round cop_plan_round(const cop_timetable *table, int tick, int stage)
{
    cop_round round = {.stage = stage,
                       .first_level = level_meeting_at(table, tick),
                       .done_level = level_meeting_at(table, tick + 1)};
    for (int level = 0; level <= table->deepest; level++)
        round.of_level[level] = substep_at(table, level, tick, stage);
    return round;
}

double cop_longest_step(cop_schedule schedule, int deepest, const double *stable)
{
    double dt = INFINITY;
    for (int level = 0; level <= deepest; level++)
        dt = fmin(dt, ldexp(stable[level], cop_halvings(schedule, level)));
    return dt;
}
