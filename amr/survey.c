#include "amr/survey.h"

#include "amr/transfer.h"

#include <omp.h>

static void raise_speeds(cop_speeds *into, const cop_speeds *part)
{
    for (int a = 0; a < 3; a++)
        into->along[a] = fmax(into->along[a], part->along[a]);
    into->sum_rate = fmax(into->sum_rate, part->sum_rate);
    into->pull = fmax(into->pull, part->pull);
    into->pace = fmax(into->pace, part->pace);
}

void cop_add_events(cop_events *sum, const cop_events *part)
{
    sum->limited_faces += part->limited_faces;
    sum->limited_sources += part->limited_sources;
    sum->spoiled_cells += part->spoiled_cells;
}

static void merge(cop_survey *into, const cop_survey *part)
{
    raise_speeds(&into->speeds, &part->speeds);
    raise_speeds(&into->rim, &part->rim);
    into->patches += part->patches;
    into->unsound += part->unsound;
    cop_add_events(&into->events, &part->events);
    into->advances += part->advances;
    if (part->most_advances > into->most_advances)
        into->most_advances = part->most_advances;
}

// NOLINTNEXTLINE(readability-non-const-parameter): MPI fixes the signature.
void cop_merge_surveys(void *parts, void *into, int *count, MPI_Datatype *type)
{
    (void)type;
    for (int n = 0; n < *count; n++)
        merge((cop_survey *)into + n, (const cop_survey *)parts + n);
}

/* The speeds in those cells of a sound patch that can reach a finer level within a substep. */
static void survey_rim(const cop_stepper *stepper, int patch, cop_speeds *speeds)
{
    enum { LAYERS = 2 };
    const cop_operations *operations = &stepper->operations;
    const cop_mesh *mesh = stepper->mesh;
    const cop_field state = cop_patch_field(&mesh->grid, stepper->work[patch].latest);
    double *copy = stepper->scratch[omp_get_thread_num()].patches;
    for (int f = 0; f < 2 * mesh->grid.dim; f++) {
        int axis = f / 2, side = f % 2;
        if (!cop_mesh_finer_beyond(mesh, patch, axis, side))
            continue;
        cop_box rim = cop_cube(mesh->grid.dim, mesh->grid.patch);
        rim.lo[axis] = side ? mesh->grid.patch - LAYERS : 0;
        rim.hi[axis] = rim.lo[axis] + LAYERS;
        cop_copy_cells(cop_box_field(copy, rim), cop_field_from(state, rim.lo), rim, mesh->nvar);
        operations->survey(operations->context, copy, cop_box_cells(rim), speeds);
    }
}

/* One cell of a calm patch speaks for all. */
static bool survey_cells(const cop_stepper *stepper, const cop_patch_work *work, cop_speeds *speeds)
{
    const cop_operations *operations = &stepper->operations;
    const size_t cells = cop_patch_cells(&stepper->mesh->grid);
    if (!cop_is_calm(work->unrest))
        return operations->survey(operations->context, work->latest, cells, speeds);
    double state[COP_MAX_VARS];
    for (int v = 0; v < stepper->mesh->nvar; v++)
        state[v] = work->latest[(size_t)v * cells];
    return operations->survey(operations->context, state, 1, speeds);
}

bool cop_survey_patch(const cop_stepper *stepper, int patch, double time)
{
    const cop_operations *operations = &stepper->operations;
    const cop_mesh *mesh = stepper->mesh;
    cop_patch_work *work = &stepper->work[patch];
    if (operations->skips_calm)
        work->unrest = cop_find_unrest(mesh, work->latest);
    cop_speeds speeds = {0};
    bool sound =
        survey_cells(stepper, work, &speeds) &&
        operations->survey_inflow(operations->context, mesh->patch[patch].key, time, &speeds);
    if (sound && operations->survey_sources != NULL)
        operations->survey_sources(operations->context, mesh->patch[patch].key, work->latest, time,
                                   &work->notes, &speeds);
    work->survey = (cop_survey){.speeds = sound ? speeds : (cop_speeds){.sum_rate = 0},
                                .patches = 1,
                                .unsound = !sound,
                                .events = work->survey.events};
    if (sound && stepper->policy.own_speeds && stepper->ghost_plan->read_by_finer[patch])
        survey_rim(stepper, patch, &work->survey.rim);
    work->time = time;
    return sound;
}

void cop_survey_reduce(cop_stepper *stepper, int first_level, int64_t advances)
{
    const int deepest = stepper->mesh->deepest;
    for (int level = first_level; level <= deepest; level++)
        stepper->of_level[level] = (cop_survey){0};
    for (int b = 0, end = cop_blocks_from_level(&stepper->blocks, first_level); b < end; b++) {
        const cop_block *block = &stepper->blocks.block[b];
        for (int n = 0; n < block->count; n++)
            merge(&stepper->of_level[block->level], &stepper->work[block->patch[n]].survey);
    }
    /* Every reduction includes the deepest level. */
    stepper->of_level[deepest].advances = stepper->of_level[deepest].most_advances = advances;
    MPI_Allreduce(MPI_IN_PLACE, &stepper->of_level[first_level], deepest + 1 - first_level,
                  stepper->survey_type, stepper->survey_merge, stepper->mesh->comm);
    stepper->whole = (cop_survey){0};
    for (int level = 0; level <= deepest; level++)
        merge(&stepper->whole, &stepper->of_level[level]);
}

void cop_survey_mesh(cop_stepper *stepper, double time)
{
#pragma omp parallel for schedule(dynamic, 8)
    for (int p = 0; p < stepper->mesh->count; p++)
        cop_survey_patch(stepper, p, time);
    cop_stepper_show_latest(stepper);
    cop_survey_reduce(stepper, 0, 0);
}

double cop_crossing_rate(const cop_grid *grid, const cop_speeds *speeds)
{
    double rate = 0;
    for (int a = 0; a < grid->dim; a++)
        rate = fmax(rate, speeds->along[a] / cop_cell_width(grid, 0, a));
    return rate;
}

cop_speeds cop_level_speeds(const cop_stepper *stepper, int level)
{
    if (!stepper->policy.own_speeds)
        return stepper->whole.speeds;
    cop_speeds speeds = stepper->of_level[level].speeds;
    if (level > 0)
        raise_speeds(&speeds, &stepper->of_level[level - 1].rim);
    return speeds;
}

void cop_stable_substeps(const cop_stepper *stepper, double *stable)
{
    const cop_operations *operations = &stepper->operations;
    for (int level = 0; level <= stepper->mesh->deepest; level++) {
        const cop_speeds speeds = cop_level_speeds(stepper, level);
        stable[level] = operations->stable_substep(operations->context, &speeds, level);
    }
}

double cop_stable_step(const cop_stepper *stepper)
{
    double stable[COP_MAX_LEVEL + 1];
    cop_stable_substeps(stepper, stable);
    return cop_longest_step(stepper->schedule, stepper->mesh->deepest, stable);
}

double cop_next_step(const cop_stepper *stepper)
{
    return stepper->policy.fixed_dt > 0 ? stepper->policy.fixed_dt : cop_stable_step(stepper);
}
