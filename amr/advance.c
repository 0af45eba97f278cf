#include "amr/advance.h"

#include "amr/foresee.h"
#include "amr/repair.h"
#include "amr/survey.h"
#include "amr/transfer.h"
#include "base/clock.h"

enum { NEARBY = 4 }; /* cells along an edge, from which one that an advance spoiled is repaired */

/* Completes a patch whose fluxes are final. Returns whether it is sound. */
static bool finish_patch(const cop_stepper *stepper, const cop_round *round, int patch)
{
    const cop_operations *operations = &stepper->operations;
    const cop_patch_work *work = &stepper->work[patch];
    operations->finish(operations->context, patch, round->stage, work->latest, work->kept);
    int level = stepper->mesh->patch[patch].key.level;
    return cop_survey_patch(stepper, patch, round->of_level[level].end);
}

/* cop_repair_patch for the latest state, which may then be disturbed anywhere. */
static bool repair_patch(const cop_stepper *stepper, cop_patch_work *work, int reach,
                         double *scratch)
{
    work->unrest = (cop_unrest){0};
    return cop_repair_patch(&stepper->operations.rules, &stepper->mesh->grid,
                            stepper->mesh->patch[work - stepper->work].key, reach, work->latest,
                            scratch);
}

/* No retry follows if only carried variables are at fault, so they may draw on the whole patch.
 * This comes before finish_patch, which may keep the state for a later stage. */
static void repair_carried(const cop_stepper *stepper, cop_patch_work *work, double *scratch)
{
    const cop_operations *operations = &stepper->operations;
    const cop_rules *rules = &operations->rules;
    const cop_grid *grid = &stepper->mesh->grid;
    const size_t count = cop_patch_cells(grid);
    if (rules->carried > 0 &&
        !rules->admissible(rules->context, work->latest, (ptrdiff_t)count, count, NULL) &&
        operations->survey(operations->context, work->latest, count, &(cop_speeds){0}))
        repair_patch(stepper, work, grid->patch, scratch);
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
                             cop_task *task)
{
    for (int f = 0; stepper->fluxes != NULL && f < 2 * stepper->mesh->grid.dim; f++) {
        int axis = f / 2, side = f % 2;
        cop_box tiles = tiles_on_face(block, axis, side);
        bool wanted = false;
        COP_FOR_BOX (tiles, i, j, k)
            wanted |= cop_flux_is_wanted(stepper->fluxes, patch_at(block, i, j, k), axis, side);
        if (wanted) {
            task->face_flux[axis][side] =
                cop_box_field(memory, cop_box_face(block->cells, axis, side));
            memory += stepper->mesh->nvar * task->face_flux[axis][side].var;
        }
    }
}

static void record_face_fluxes(const cop_stepper *stepper, const cop_block *block,
                               const cop_task *task, bool second)
{
    for (int f = 0; f < 2 * stepper->mesh->grid.dim; f++) {
        int axis = f / 2, side = f % 2, size = task->next.size;
        if (task->face_flux[axis][side].data == NULL)
            continue;
        cop_box tiles = tiles_on_face(block, axis, side);
        COP_FOR_BOX (tiles, i, j, k) {
            int patch = patch_at(block, i, j, k), corner[3] = {i * size, j * size, k * size};
            corner[axis] = 0;
            if (cop_flux_is_wanted(stepper->fluxes, patch, axis, side))
                cop_flux_record(stepper->fluxes, patch, axis, side,
                                cop_field_from(task->face_flux[axis][side], corner), task->dt,
                                second);
        }
    }
}

/* Points the task at each patch's free buffer, which becomes its latest state. */
static void aim_at_buffers(const cop_stepper *stepper, const cop_block *block, int size,
                           double **tiles, cop_task *task)
{
    double **next = tiles, **half = tiles + block->count;
    bool any_half = false;
    for (int n = 0; n < block->count; n++) {
        cop_patch_work *work = &stepper->work[block->patch[n]];
        next[n] = work->latest = work->buffer[work->latest == work->buffer[0]];
        half[n] = work->half;
        any_half = any_half || work->half != NULL;
    }
    task->next = (cop_tiles){next, {block->tiles[0], block->tiles[1], block->tiles[2]}, size};
    task->half = task->next;
    task->half.tile = any_half ? half : NULL;
}

static cop_task describe_task(const cop_stepper *stepper, const cop_substep *substep,
                              const cop_block *block, const cop_scratch *scratch)
{
    const cop_operations *operations = &stepper->operations;
    cop_task task = {
        .level = block->level,
        .cells = block->cells,
        .time = substep->start,
        .dt = substep->dt,
        .fastest = stepper->fastest[block->level],
        .state = operations->place(operations->context, block->cells, scratch->workspace),
        .workspace = scratch->workspace,
        .kept = &stepper->kept[block - stepper->blocks.block],
    };
    aim_at_buffers(stepper, block, stepper->mesh->grid.patch, scratch->tiles, &task);
    want_face_fluxes(stepper, block, scratch->faces, &task);
    return task;
}

/* Whether a cell of a patch's state moves along a radius, so that even uniform gas changes. */
static bool spreads(const cop_stepper *stepper, const double *cell)
{
    const cop_grid *grid = &stepper->mesh->grid;
    for (int v = 0; grid->geometry != COP_CARTESIAN && v < stepper->mesh->nvar; v++)
        if (stepper->operations.rules.odd[v][0] && cell[(size_t)v * cop_patch_cells(grid)] != 0)
            return true;
    return false;
}

/* The part of a block outside which no cell feels any unrest. It has at least one cell, and
 * is cut at half vectors along x. */
static cop_box restless_part(const cop_stepper *stepper, const cop_moment *moment, int number)
{
    enum { UNIT = 4 };
    const cop_box cells = stepper->blocks.block[number].cells;
    const int dim = stepper->mesh->grid.dim, felt = stepper->operations.felt;
    const cop_unrest unrest = cop_foresee_unrest(moment, number, cop_box_grow(cells, dim, felt));
    if (unrest.calm == NULL || spreads(stepper, unrest.calm))
        return cells;
    cop_box part = cop_box_meet(cop_box_grow(unrest.box, dim, felt), cells);
    for (int a = 0; a < 3 && cop_is_calm(unrest); a++) {
        part.lo[a] = cells.lo[a];
        part.hi[a] = cells.lo[a] + 1;
    }
    part.lo[0] -= part.lo[0] % UNIT;
    part.hi[0] = cop_min_int(cells.hi[0], (part.hi[0] + UNIT - 1) / UNIT * UNIT);
    return part;
}

/* Gathers as much of a block as its advance will read. */
static void gather_block(const cop_stepper *stepper, int number, cop_task *task, double *scratch)
{
    const cop_view *seen = &stepper->seen[task->level % COP_VIEWS];
    cop_moment moment = cop_stepper_moment(stepper, task->time);
    moment.state = seen->state;
    moment.unrest = seen->unrest;
    const cop_box part = restless_part(stepper, &moment, number);
    for (int a = 0; a < 3; a++) {
        task->calm_layers[a][0] = part.lo[a] - task->cells.lo[a];
        task->calm_layers[a][1] = task->cells.hi[a] - part.hi[a];
    }
    const cop_box box = cop_box_grow(part, stepper->mesh->grid.dim, stepper->operations.ghosts);
    cop_gather(&moment, number, box,
               cop_field_from(task->state, cop_box_from(box, task->cells.lo).lo), scratch);
}

void cop_advance_block(const cop_stepper *stepper, const cop_round *round, int number,
                       double *seconds)
{
    const cop_operations *operations = &stepper->operations;
    const cop_block *block = &stepper->blocks.block[number];
    const cop_substep *substep = &round->of_level[block->level];
    const cop_scratch *scratch = cop_stepper_scratch(stepper);
    cop_task task = describe_task(stepper, substep, block, scratch);

    double started = cop_seconds();
    gather_block(stepper, number, &task, scratch->gather);
    seconds[COP_PHASE_GHOST_FILL] += cop_seconds() - started;

    const cop_events events = operations->advance(operations->context, &task);

    started = cop_seconds();
    record_face_fluxes(stepper, block, &task, substep->second);
    seconds[COP_PHASE_FLUX_CORRECTION] += cop_seconds() - started;

    for (int n = 0; n < block->count; n++) {
        cop_patch_work *work = &stepper->work[block->patch[n]];
        work->survey.events = n == 0 ? events : (cop_events){0};
        if (work->half != NULL && operations->skips_calm)
            work->half_unrest = cop_find_unrest(stepper->mesh, work->half);
        if (events.spoiled_cells > 0)
            repair_patch(stepper, work, NEARBY, scratch->patches);
        if (awaits_correction(stepper, block->patch[n]))
            continue;
        if (events.spoiled_cells > 0)
            repair_carried(stepper, work, scratch->patches);
        finish_patch(stepper, round, block->patch[n]);
    }
}

static void correct_patch(const cop_stepper *stepper, const cop_round *round, int patch)
{
    cop_patch_work *work = &stepper->work[patch];
    double *scratch = cop_stepper_scratch(stepper)->patches;
    cop_flux_correct(stepper->fluxes, patch, work->latest, scratch);
    repair_carried(stepper, work, scratch);
    if (!finish_patch(stepper, round, patch) &&
        repair_patch(stepper, work, stepper->mesh->grid.patch, scratch))
        cop_survey_patch(stepper, patch, work->time);
}

void cop_correct_block(const cop_stepper *stepper, const cop_round *round, int number)
{
    const cop_block *block = &stepper->blocks.block[number];
    for (int n = 0; n < block->count; n++)
        if (awaits_correction(stepper, block->patch[n]))
            correct_patch(stepper, round, block->patch[n]);
}
