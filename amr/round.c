#include "amr/round.h"

#include "amr/advance.h"
#include "base/clock.h"

static void show(cop_view view, int patch, const cop_patch_work *work, bool half)
{
    view.state[patch] = half ? work->half : work->latest;
    view.unrest[patch] = half ? work->half_unrest : work->unrest;
}

static void show_block(const cop_stepper *stepper, const cop_block *block, int first_level)
{
    const int level = block->level;
    for (const int *p = block->patch; p < block->patch + block->count; p++) {
        const cop_patch_work *work = &stepper->work[*p];
        show(stepper->visible, *p, work, level < first_level);
        for (int reader = cop_max_int(level - 1, first_level); reader <= level + 1; reader++)
            show(stepper->seen[reader % COP_VIEWS], *p, work, level < first_level);
    }
}

/* Notes what the blocks of the starting levels are to see, in whichever tick they advance. The next
 * coarser level is then at the middle of its substep. */
static void fix_views(cop_stepper *stepper, int first_level)
{
    const cop_blocks *blocks = &stepper->blocks;
    for (int b = 0, end = cop_blocks_from_level(blocks, first_level - 1); b < end; b++)
        show_block(stepper, &blocks->block[b], first_level);
    for (int level = first_level; level <= stepper->mesh->deepest; level++)
        stepper->fastest[level] = stepper->whole.speeds;
}

/* The parts of a round, in their order. See agenda.h for the first. */
typedef enum { LAST_MOMENT, BEFORE_PARCELS, AFTER_PARCELS } turn;

static turn turn_of(const cop_stepper *stepper, const cop_round *round, int block)
{
    const int level = stepper->blocks.block[block].level;
    if (level == round->first_level - 1 && stepper->threads == 1)
        return LAST_MOMENT;
    return round->of_level[level].age == 0 && stepper->ghost_plan->of_block[block].remote
               ? AFTER_PARCELS
               : BEFORE_PARCELS;
}

/* Advances the blocks whose turn it is. Returns the number of their patches. */
static int64_t advance_blocks(cop_stepper *stepper, const cop_round *round, turn now)
{
    int64_t patches = 0;
    int count = 0;
    for (int n = 0; n < stepper->blocks.count; n++) {
        const int b = stepper->blocks.queue[n];
        const int age = round->of_level[stepper->blocks.block[b].level].age;
        if (stepper->delay[b] == age && turn_of(stepper, round, b) == now) {
            stepper->due[count++] = b;
            patches += stepper->blocks.block[b].count;
        }
    }
    if (count == 0)
        return 0;
    double seconds[COP_PHASE_COUNT] = {0}, started = cop_seconds();
    const bool timed = stepper->policy.balance_by_time && stepper->mesh->ranks > 1;
    const double used = timed ? cop_processor_seconds() : 0;
#pragma omp parallel for schedule(dynamic) reduction(+ : seconds[:COP_PHASE_COUNT])
    for (int n = 0; n < count; n++)
        cop_advance_block(stepper, round, stepper->due[n], seconds);
    if (timed) {
        stepper->effort.seconds += (cop_processor_seconds() - used) / stepper->threads;
        stepper->effort.advances += (double)patches;
    }
    for (int n = 0; now == LAST_MOMENT && n < count; n++)
        show_block(stepper, &stepper->blocks.block[stepper->due[n]], round->first_level);
    double rest = cop_seconds() - started;
    for (int phase = 0; phase < COP_PHASE_COUNT; phase++) {
        stepper->costs->seconds[phase] += seconds[phase] / stepper->threads;
        rest -= seconds[phase] / stepper->threads;
    }
    stepper->costs->seconds[COP_PHASE_ADVANCE] += rest;
    return patches;
}

int64_t cop_advance_levels(cop_stepper *stepper, const cop_round *round)
{
    double *seconds = &stepper->costs->seconds[COP_PHASE_GHOST_FILL], started = cop_seconds();
    fix_views(stepper, round->first_level);
    const cop_moment moment =
        cop_stepper_moment(stepper, round->of_level[round->first_level].start);
    cop_exchange_start(&moment, round->first_level);
    *seconds += cop_seconds() - started;
    int64_t patches = advance_blocks(stepper, round, LAST_MOMENT);
    patches += advance_blocks(stepper, round, BEFORE_PARCELS);
    if (stepper->mesh->ranks > 1) {
        started = cop_seconds();
        cop_exchange_wait(&moment);
        *seconds += cop_seconds() - started;
        patches += advance_blocks(stepper, round, AFTER_PARCELS);
    }
    return patches;
}

bool cop_correct_levels(cop_stepper *stepper, const cop_round *round)
{
    int level = round->done_level;
    if (stepper->fluxes == NULL || (level > 0 && level == stepper->mesh->deepest))
        return false;
    double started = cop_seconds();
    cop_flux_exchange(stepper->fluxes, level);
    int first = cop_blocks_from_level(&stepper->blocks, stepper->mesh->deepest);
    int end = cop_blocks_from_level(&stepper->blocks, level);
#pragma omp parallel for schedule(dynamic)
    for (int b = first; b < end; b++)
        cop_correct_block(stepper, round, b);
    stepper->costs->seconds[COP_PHASE_FLUX_CORRECTION] += cop_seconds() - started;
    return true;
}
