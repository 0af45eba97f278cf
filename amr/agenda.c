#include "amr/agenda.h"

enum { MOST_TICKS = 256 }; /* a block with a longer substep is as nothing to the work of so many */

/* The patches that advance in each tick; this repeats after `period` ticks. */
typedef struct {
    int patches[MOST_TICKS];
    int period;
} load;

static void lengthen(load *work, int period)
{
    for (int tick = work->period; tick < period; tick++)
        work->patches[tick] = work->patches[tick - work->period];
    work->period = period;
}

/* Adds patches to the emptiest of the first `ticks`. Ties go to the earliest, so that all ranks
 * have their odd patches in the same ticks. */
static int book(load *work, int ticks, int patches)
{
    int best = 0;
    for (int tick = 1; tick < ticks; tick++)
        if (work->patches[tick] < work->patches[best])
            best = tick;
    work->patches[best] += patches;
    return best;
}

static bool is_read(const cop_block *block, const bool *read_by_finer)
{
    for (int n = 0; n < block->count; n++)
        if (read_by_finer[block->patch[n]])
            return true;
    return false;
}

/* Those with the least choice come first: the finest levels, and on each the urgent blocks. */
void cop_plan_delays(const cop_blocks *blocks, const bool *read_by_finer, cop_schedule schedule,
                     int deepest, int *delay)
{
    load work = {.period = 1};
    for (int level = deepest, first = 0; level >= 0; level--) {
        const int period = cop_period(schedule, deepest, level);
        const int end = cop_blocks_from_level(blocks, level);
        lengthen(&work, cop_min_int(period, MOST_TICKS));
        for (int urgent = 1; urgent >= 0; urgent--)
            for (int b = first; b < end; b++) {
                const cop_block *block = &blocks->block[b];
                if (urgent ==
                    (cop_level_halves(schedule, level + 1) && is_read(block, read_by_finer)))
                    delay[b] = book(&work, cop_min_int(period >> urgent, MOST_TICKS), block->count);
            }
        first = end;
    }
}
