/* Which levels advance when. Each level takes either the substeps of the next coarser one, or two
 * for each of those. The finest substeps are the ticks of a step. */
#ifndef COP_AMR_SCHEDULE_H
#define COP_AMR_SCHEDULE_H

#include "amr/operations.h"

typedef struct {
    uint32_t halving_levels; /* bit l: level l halves the substep of level l - 1 */
} cop_schedule;

static inline bool cop_level_halves(cop_schedule schedule, int level)
{
    return level > 0 && schedule.halving_levels >> level & 1;
}

/* A step has 2 to this power of the level's substeps. */
static inline int cop_halvings(cop_schedule schedule, int level)
{
    return __builtin_popcount(schedule.halving_levels & ((2U << level) - 2));
}

/* The ticks in one of the level's substeps. */
static inline int cop_period(cop_schedule schedule, int deepest, int level)
{
    return 1 << (cop_halvings(schedule, deepest) - cop_halvings(schedule, level));
}

/* One step of the whole mesh. */
typedef struct {
    cop_schedule schedule;
    int deepest;
    double start, dt, end; /* `end` may differ from start + dt by round-off */
    int stages;
    const cop_stage_span *stage;
} cop_timetable;

/* The substep, or the stage of one, that a level is in. */
typedef struct {
    double start, dt;
    double end;  /* the time at which its result stands */
    int age;     /* ticks since its start */
    bool second; /* of two within one of the next coarser level */
} cop_substep;

/* One stage of one tick: all that lies between two synchronisations of the ranks. */
typedef struct {
    int stage;
    int first_level; /* this level and the finer ones start a substep */
    int done_level;  /* this level and the finer ones end theirs */
    cop_substep of_level[COP_MAX_LEVEL + 1];
} cop_round;

static inline int cop_ticks(const cop_timetable *table)
{
    return cop_period(table->schedule, table->deepest, 0);
}

cop_round cop_plan_round(const cop_timetable *table, int tick, int stage);

/* The longest step in which no level up to `deepest` exceeds its `stable` substep. */
double cop_longest_step(cop_schedule schedule, int deepest, const double *stable);

#endif
