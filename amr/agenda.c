#include "amr/agenda.h"

#include <limits.h>

/* The most patches in a tick, or in its returns with this period. */
static int worst_load(const cop_agenda *agenda, int first, int period)
{
    int worst = INT_MIN;
    for (int tick = first; tick < agenda->ticks; tick += period)
        worst = cop_max_int(worst, agenda->load[tick]);
    return worst;
}

/* Adds patches to the emptiest of the first `choices` ticks of each period. Ties go to the
 * earliest, so that all ranks have their odd patches in the same ticks. */
static int book(cop_agenda *agenda, int choices, int period, int patches)
{
    int best = 0, least = INT_MAX;
    for (int tick = 0; tick < cop_min_int(choices, agenda->ticks); tick++) {
        const int worst = worst_load(agenda, tick, period);
        if (worst < least) {
            least = worst;
            best = tick;
        }
    }
    for (int tick = best; tick < agenda->ticks; tick += period)
        agenda->load[tick] += patches;
    return best;
}

static bool has_any(const cop_block *block, const bool *flags)
{
    for (int n = 0; n < block->count; n++)
        if (flags[block->patch[n]])
            return true;
    return false;
}

/* The finest come first, which have the least choice. */
static void book_blocks(cop_agenda *agenda, bool pressed)
{
    for (int b = 0; b < agenda->blocks->count; b++) {
        const cop_block *block = &agenda->blocks->block[b];
        const int period = cop_period(agenda->schedule, agenda->deepest, block->level);
        int choices = period;
        if (cop_level_halves(agenda->schedule, block->level + 1) &&
            has_any(block, agenda->read_by_finer))
            choices = period / 2 + !has_any(block, agenda->needed_early);
        if (pressed == (choices < period || period == 1))
            agenda->delay[b] = book(agenda, choices, period, block->count);
    }
}

void cop_book_pressed_blocks(cop_agenda *agenda)
{
    agenda->ticks = cop_min_int(cop_period(agenda->schedule, agenda->deepest, 0), COP_AGENDA_TICKS);
    book_blocks(agenda, true);
}

void cop_book_other_blocks(cop_agenda *agenda, const int *busiest)
{
    for (int tick = 0; tick < agenda->ticks; tick++)
        agenda->load[tick] -= busiest[tick];
    book_blocks(agenda, false);
    for (int tick = 0; tick < agenda->ticks; tick++)
        agenda->load[tick] += busiest[tick];
}
