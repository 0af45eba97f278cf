#include "src/sim/advance.h"

#include "amr/repair.h"
#include "amr/transfer.h"
#include "base/clock.h"
#include "src/sim/survey.h"

#include <omp.h>
#include <string.h>

/* Turns a forward Euler step into the result of a Runge-Kutta stage. */
static void combine_stage(const cop_stage *stage, const cop_patch_work *work, const double *start,
                          size_t count)
{
    double *result = work->latest, *kept = work->kept;
    const cop_stage rule = *stage;
    if (rule.kept_weight != 0 || rule.keep == COP_KEEP_BLEND) {
#pragma omp simd
        for (size_t i = 0; i < count; i++) {
            double euler = result[i];
            result[i] +=
                rule.start_weight * (start[i] - euler) + rule.kept_weight * (kept[i] - euler);
            kept[i] += rule.keep_weight * (euler - kept[i]);
        }
    } else if (rule.start_weight != 0) {
#pragma omp simd
        for (size_t i = 0; i < count; i++)
            result[i] += rule.start_weight * (start[i] - result[i]);
    }
    if (rule.keep == COP_KEEP_RESULT)
        memcpy(kept, result, count * sizeof *kept);
}

/* Completes a patch whose fluxes are final. Returns whether it is sound. */
static bool finish_patch(const cop_simulation *simulation, const cop_round *round, int patch)
{
    const cop_mesh *mesh = simulation->mesh;
    const cop_patch_work *work = &simulation->stepper->work[patch];
    combine_stage(round->stage, work, mesh->patch[patch].state,
                  (size_t)mesh->nvar * cop_patch_cells(&mesh->grid));
    int spoil_step = simulation->config->debug.spoil_step;
    if (spoil_step >= 0 && simulation->timeline.step >= spoil_step &&
        mesh->first + patch == mesh->total - 1)
        work->latest[0] = NAN;
    return cop_survey_patch(simulation, patch, round->of_level[mesh->patch[patch].key.level].end);
}

static bool awaits_correction(const cop_stepper *stepper, int patch)
{
    return stepper->fluxes != NULL && cop_flux_corrects(stepper->fluxes, patch);
}

/* The patches along one face of a block, by their place in it. */
static cop_box tiles_on_face(const cop_block *block, int axis, int side)
{
    return cop_box_face((cop_box){{0}, {block->tiles[0], block->tiles[1], block->tiles[2]}}, axis,
                        side);
}

static int patch_at(const cop_block *block, int i, int j, int k)
{
    return block->patch[(k * block->tiles[1] + j) * block->tiles[0] + i];
}

/* Asks for the fluxes through those faces of the block that border another level. */
static void want_face_fluxes(const cop_stepper *stepper, const cop_block *block, double *memory,
                             cop_step *step)
{
    for (int f = 0; stepper->fluxes != NULL && f < 2 * stepper->rules.dim; f++) {
        int axis = f / 2, side = f % 2;
        cop_box tiles = tiles_on_face(block, axis, side);
        bool wanted = false;
        COP_FOR_BOX (tiles, i, j, k)
            wanted |= cop_flux_is_wanted(stepper->fluxes, patch_at(block, i, j, k), axis, side);
        if (wanted) {
            step->face_flux[axis][side] =
                cop_box_field(memory, cop_box_face(block->cells, axis, side));
            memory += stepper->rules.nvar * step->face_flux[axis][side].var;
        }
    }
}

static void record_face_fluxes(const cop_stepper *stepper, const cop_block *block,
                               const cop_step *step, bool second)
{
    for (int f = 0; f < 2 * stepper->rules.dim; f++) {
        int axis = f / 2, side = f % 2, size = step->next.size;
        if (step->face_flux[axis][side].data == NULL)
            continue;
        cop_box tiles = tiles_on_face(block, axis, side);
        COP_FOR_BOX (tiles, i, j, k) {
            int patch = patch_at(block, i, j, k), corner[3] = {i * size, j * size, k * size};
            corner[axis] = 0;
            if (cop_flux_is_wanted(stepper->fluxes, patch, axis, side))
                cop_flux_record(stepper->fluxes, patch, axis, side,
                                cop_field_from(step->face_flux[axis][side], corner), step->dt,
                                second);
        }
    }
}

/* Points the step at each patch's free buffer, which becomes its latest state. */
static void aim_at_buffers(const cop_stepper *stepper, const cop_block *block, int size,
                           double **tiles, cop_step *step)
{
    double **next = tiles, **half = tiles + block->count;
    bool any_half = false;
    for (int n = 0; n < block->count; n++) {
        cop_patch_work *work = &stepper->work[block->patch[n]];
        next[n] = work->latest = work->buffer[work->latest == work->buffer[0]];
        half[n] = work->half;
        any_half = any_half || work->half != NULL;
    }
    step->next = (cop_tiles){next, {block->tiles[0], block->tiles[1], block->tiles[2]}, size};
    step->half = step->next;
    step->half.tile = any_half ? half : NULL;
}

static cop_step describe_step(const cop_simulation *simulation, const cop_round *round,
                              const cop_block *block, const cop_scratch *scratch)
{
    const cop_config *config = simulation->config;
    const cop_stepper *stepper = simulation->stepper;
    const cop_grid *grid = &config->grid;
    cop_step step = {
        .equations = &config->equations,
        .scheme = &config->scheme,
        .dt = round->of_level[block->level].dt,
        .mean_weight = config->amr.q_term ? cop_mean_weight(grid, block->level) : 0,
        .workspace = scratch->kernel,
    };
    for (int a = 0; a < 3; a++) {
        step.cells[a] = cop_box_extent(block->cells, a);
        step.width[a] = cop_cell_width(grid, block->level, a);
        step.alpha[a] = stepper->global.signals.speed[a];
    }
    cop_layout layout =
        cop_block_layout(grid->dim, stepper->rules.nvar, step.cells, stepper->ghosts);
    step.state = (cop_field){scratch->block + layout.origin, layout.row, layout.plane, layout.var};
    aim_at_buffers(stepper, block, grid->patch, scratch->tiles, &step);
    want_face_fluxes(stepper, block, scratch->faces, &step);
    return step;
}

/* Adds to seconds[phase] what the calling thread spends outside the integrator. */
static void advance_block(const cop_simulation *simulation, const cop_round *round, int number,
                          double *seconds)
{
    const cop_stepper *stepper = simulation->stepper;
    const cop_block *block = &stepper->blocks.block[number];
    const cop_scratch *scratch = cop_stepper_scratch(simulation);
    const cop_step step = describe_step(simulation, round, block, scratch);
    const cop_moment moment = cop_stepper_moment(stepper, round->time);
    cop_box box = cop_box_grow(block->cells, stepper->rules.dim, stepper->ghosts);

    double started = cop_seconds();
    cop_gather(&moment, number, box,
               cop_field_from(step.state, cop_box_from(box, block->cells.lo).lo), scratch->gather);
    seconds[COP_PHASE_GHOST_FILL] += cop_seconds() - started;

    int64_t limited = simulation->config->kernels->advance(&step);

    started = cop_seconds();
    record_face_fluxes(stepper, block, &step, round->of_level[block->level].second);
    seconds[COP_PHASE_FLUX_CORRECTION] += cop_seconds() - started;

    for (int n = 0; n < block->count; n++) {
        cop_survey *survey = &stepper->work[block->patch[n]].survey;
        survey->limited_faces = n == 0 ? limited : 0;
        survey->cell_updates = (int64_t)cop_patch_cells(&simulation->mesh->grid);
        if (!awaits_correction(stepper, block->patch[n]))
            finish_patch(simulation, round, block->patch[n]);
    }
}

/* Advances those of the first `count` blocks that need parcels, or those that do not. */
static void advance_blocks(cop_simulation *simulation, const cop_round *round, int count,
                           bool remote)
{
    const cop_stepper *stepper = simulation->stepper;
    double seconds[COP_PHASE_COUNT] = {0}, started = cop_seconds();
#pragma omp parallel for schedule(dynamic) reduction(+ : seconds[:COP_PHASE_COUNT])
    for (int b = 0; b < count; b++)
        if (stepper->ghost_plan->of_block[b].remote == remote)
            advance_block(simulation, round, b, seconds);
    double rest = cop_seconds() - started;
    for (int phase = 0; phase < COP_PHASE_COUNT; phase++) {
        simulation->costs.seconds[phase] += seconds[phase] / stepper->threads;
        rest -= seconds[phase] / stepper->threads;
    }
    simulation->costs.seconds[COP_PHASE_ADVANCE] += rest;
}

static void charge(cop_costs *costs, cop_phase phase, double started, cop_traffic traffic)
{
    costs->seconds[phase] += cop_seconds() - started;
    costs->messages += traffic.messages;
    costs->bytes += traffic.bytes;
}

/* A level that is still within its step is next read at the middle of it. */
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

void cop_advance_levels(cop_simulation *simulation, const cop_round *round)
{
    const cop_stepper *stepper = simulation->stepper;
    const cop_moment moment = cop_stepper_moment(stepper, round->time);
    int count = cop_blocks_from_level(&stepper->blocks, round->first_level);
    cop_traffic traffic = {0};
    double started = cop_seconds();
    cop_exchange_start(&moment, round->first_level, &traffic);
    charge(&simulation->costs, COP_PHASE_GHOST_FILL, started, traffic);
    advance_blocks(simulation, round, count, false);
    if (simulation->mesh->ranks > 1) {
        started = cop_seconds();
        cop_exchange_wait(&moment);
        charge(&simulation->costs, COP_PHASE_GHOST_FILL, started, (cop_traffic){0});
        advance_blocks(simulation, round, count, true);
    }
    reveal_results(stepper, round);
}

static void correct_patch(const cop_simulation *simulation, const cop_round *round, int patch)
{
    const cop_stepper *stepper = simulation->stepper;
    const cop_patch_work *work = &stepper->work[patch];
    double *scratch = cop_stepper_scratch(simulation)->patches;
    cop_flux_correct(stepper->fluxes, patch, work->latest, scratch);
    /* A carried variable may leave its bounds in a state that is sound otherwise. */
    if ((!finish_patch(simulation, round, patch) || stepper->rules.carried > 0) &&
        cop_repair_patch(&stepper->rules, &simulation->mesh->grid, work->latest, scratch))
        cop_survey_patch(simulation, patch, work->time);
}

bool cop_correct_levels(cop_simulation *simulation, const cop_round *round)
{
    const cop_stepper *stepper = simulation->stepper;
    int level = round->done_level;
    if (stepper->fluxes == NULL || (level > 0 && level == simulation->mesh->deepest))
        return false;
    cop_traffic traffic = {0};
    double started = cop_seconds();
    cop_flux_exchange(stepper->fluxes, level, &traffic);
    int first = cop_blocks_from_level(&stepper->blocks, simulation->mesh->deepest);
    int end = cop_blocks_from_level(&stepper->blocks, level);
#pragma omp parallel for schedule(dynamic)
    for (int b = first; b < end; b++) {
        const cop_block *block = &stepper->blocks.block[b];
        for (int n = 0; n < block->count; n++)
            if (awaits_correction(stepper, block->patch[n]))
                correct_patch(simulation, round, block->patch[n]);
    }
    charge(&simulation->costs, COP_PHASE_FLUX_CORRECTION, started, traffic);
    return true;
}
