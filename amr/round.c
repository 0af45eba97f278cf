#include "amr/round.h"

#include "amr/advance.h"
#include "base/clock.h"

/* Advances those of the first `count` blocks that need parcels, or those that do not. */
static void advance_blocks(cop_stepper *stepper, const cop_round *round, int count, bool remote)
{
    double seconds[COP_PHASE_COUNT] = {0}, started = cop_seconds();
#pragma omp parallel for schedule(dynamic) reduction(+ : seconds[:COP_PHASE_COUNT])
    for (int b = 0; b < count; b++)
        if (stepper->ghost_plan->of_block[b].remote == remote)
            cop_advance_block(stepper, round, b, seconds);
    double rest = cop_seconds() - started;
    for (int phase = 0; phase < COP_PHASE_COUNT; phase++) {
        stepper->costs->seconds[phase] += seconds[phase] / stepper->threads;
        rest -= seconds[phase] / stepper->threads;
    }
    stepper->costs->seconds[COP_PHASE_ADVANCE] += rest;
}

static void charge(cop_costs *costs, cop_phase phase, double started, cop_traffic traffic)
{
    costs->seconds[phase] += cop_seconds() - started;
    costs->messages += traffic.messages;
    costs->bytes += traffic.bytes;
}

/* A level that is still within its substep is next read at the middle of it. */
static void reveal_results(const cop_stepper *stepper, const cop_round *round)
{
    int first = cop_min_int(round->first_level, round->done_level);
    for (int b = 0, end = cop_blocks_from_level(&stepper->blocks, first); b < end; b++) {
        const cop_block *block = &stepper->blocks.block[b];
        for (const int *patch = block->patch; patch < block->patch + block->count; patch++) {
            const cop_patch_work *work = &stepper->work[*patch];
            stepper->visible[*patch] =
                block->level >= round->done_level ? work->latest : work->half;
        }
    }
}

void cop_advance_levels(cop_stepper *stepper, const cop_round *round)
{
    const cop_moment moment =
        cop_stepper_moment(stepper, round->of_level[round->first_level].start);
    int count = cop_blocks_from_level(&stepper->blocks, round->first_level);
    cop_traffic traffic = {0};
    double started = cop_seconds();
    cop_exchange_start(&moment, round->first_level, &traffic);
    charge(stepper->costs, COP_PHASE_GHOST_FILL, started, traffic);
    advance_blocks(stepper, round, count, false);
    if (stepper->mesh->ranks > 1) {
        started = cop_seconds();
        cop_exchange_wait(&moment);
        charge(stepper->costs, COP_PHASE_GHOST_FILL, started, (cop_traffic){0});
        advance_blocks(stepper, round, count, true);
    }
    reveal_results(stepper, round);
}

bool cop_correct_levels(cop_stepper *stepper, const cop_round *round)
{
    int level = round->done_level;
    if (stepper->fluxes == NULL || (level > 0 && level == stepper->mesh->deepest))
        return false;
    cop_traffic traffic = {0};
    double started = cop_seconds();
    cop_flux_exchange(stepper->fluxes, level, &traffic);
    int first = cop_blocks_from_level(&stepper->blocks, stepper->mesh->deepest);
    int end = cop_blocks_from_level(&stepper->blocks, level);
#pragma omp parallel for schedule(dynamic)
    for (int b = first; b < end; b++)
        cop_correct_block(stepper, round, b);
    charge(stepper->costs, COP_PHASE_FLUX_CORRECTION, started, traffic);
    return true;
}
