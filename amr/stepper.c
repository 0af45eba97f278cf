#include "amr/stepper.h"

#include "amr/agenda.h"
#include "amr/estimate.h"
#include "amr/partition.h"
#include "amr/pool.h"
#include "amr/survey.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

/* The share of a rank's effort that still counts after a partition; it evens out the noise. */
static const double effort_memory = 0.6;

static cop_scratch make_scratch(const cop_grid *grid, const cop_operations *operations)
{
    enum { PARTS = 4, ALIGNED = COP_ALIGNMENT / sizeof(double) };
    const int *most = operations->most_cells;
    size_t nvar = (size_t)operations->rules.nvar, faces = 0;
    size_t cells = (size_t)most[0] * (size_t)most[1] * (size_t)most[2];
    for (int a = 0; a < grid->dim; a++)
        faces += 2 * cells / (size_t)most[a];
    const size_t sizes[PARTS] = {
        operations->workspace,
        cop_gather_scratch_size(grid, &operations->rules),
        nvar * faces,
        (2 * nvar + 1) *
            cop_box_cells(cop_cube(grid->dim, grid->patch + 2 * cop_estimate_ghosts(operations))),
    };
    size_t start[PARTS + 1] = {0};
    for (int n = 0; n < PARTS; n++)
        start[n + 1] = start[n] + (sizes[n] / ALIGNED + 1) * ALIGNED;
    const size_t page = COP_HUGE_PAGE / sizeof(double), pages = start[PARTS] / page + 1;
    double *memory = cop_alloc_doubles(pages * page);
    double **tiles = cop_alloc(2 * cells / cop_patch_cells(grid), sizeof *tiles);
    return (cop_scratch){memory, memory + start[1], memory + start[2], memory + start[3], tiles,
                         memory, start[PARTS]};
}

cop_stepper *cop_stepper_create(cop_mesh *mesh, const cop_operations *operations,
                                const cop_policy *policy, cop_schedule chosen, cop_costs *costs)
{
    cop_stepper *stepper = cop_alloc(1, sizeof *stepper);
    *stepper = (cop_stepper){mesh, *operations, *policy, costs, .threads = omp_get_max_threads()};
    stepper->scratch = cop_alloc((size_t)stepper->threads, sizeof *stepper->scratch);
    for (int t = 0; t < stepper->threads; t++)
        stepper->scratch[t] = make_scratch(&mesh->grid, operations);
    MPI_Type_contiguous(sizeof(cop_survey), MPI_BYTE, &stepper->survey_type);
    MPI_Type_commit(&stepper->survey_type);
    MPI_Op_create(cop_merge_surveys, 1, &stepper->survey_merge);
    if (policy->subcycle != COP_SUBCYCLE_NONE)
        stepper->schedule = policy->subcycle == COP_SUBCYCLE_ALL ? (cop_schedule){~1U} : chosen;
    cop_stepper_plan(stepper);
    return stepper;
}

static cop_view make_view(size_t patches)
{
    return (cop_view){cop_alloc(patches, sizeof(double *)), cop_alloc(patches, sizeof(cop_unrest))};
}

static void drop_view(cop_view view)
{
    free(view.state);
    free(view.unrest);
}

static void drop_plans(cop_stepper *stepper)
{
    if (stepper->ghost_plan == NULL)
        return;
    cop_pool *pool = stepper->mesh->pool;
    for (cop_patch_work *work = stepper->work; work < stepper->work + stepper->count; work++) {
        cop_pool_give(pool, work->buffer[0]);
        cop_pool_give(pool, work->buffer[1]);
        cop_pool_give(pool, work->half);
        cop_pool_give(pool, work->kept);
    }
    for (int b = 0; b < stepper->blocks.count; b++)
        free(stepper->kept[b]);
    free(stepper->kept);
    free(stepper->work);
    free(stepper->delay);
    free(stepper->due);
    drop_view(stepper->visible);
    for (int view = 0; view < COP_VIEWS; view++)
        drop_view(stepper->seen[view]);
    if (stepper->fluxes != NULL)
        cop_flux_register_destroy(stepper->fluxes);
    stepper->fluxes = NULL;
    cop_ghost_plan_destroy(stepper->ghost_plan);
    cop_blocks_clear(&stepper->blocks);
}

static void take_buffers(const cop_stepper *stepper)
{
    const cop_mesh *mesh = stepper->mesh;
    for (int p = 0; p < mesh->count; p++) {
        cop_patch_work *work = &stepper->work[p];
        int level = mesh->patch[p].key.level;
        work->buffer[0] = cop_pool_take(mesh->pool);
        if (stepper->operations.stages > 1 || cop_halvings(stepper->schedule, level) > 0)
            work->buffer[1] = cop_pool_take(mesh->pool);
        if (stepper->ghost_plan->read_by_finer[p] && cop_level_halves(stepper->schedule, level + 1))
            work->half = cop_pool_take(mesh->pool);
        if (stepper->operations.keeps)
            work->kept = cop_pool_take(mesh->pool);
    }
}

double cop_states_per_patch(int stages, bool keeps, bool subcycled)
{
    const double read_by_finer = 0.3;
    return 2 + (stages > 1 || subcycled) + keeps + (subcycled ? read_by_finer : 0);
}

static void plan_ghosts(cop_stepper *stepper, bool whole_families)
{
    cop_mesh *mesh = stepper->mesh;
    const cop_operations *operations = &stepper->operations;
    drop_plans(stepper);
    cop_partition(mesh, stepper->schedule, whole_families, stepper->effort);
    stepper->effort.seconds *= effort_memory;
    stepper->effort.advances *= effort_memory;
    stepper->blocks =
        cop_blocks_create(mesh, stepper->schedule, operations->most_cells, stepper->threads);
    stepper->ghost_plan = cop_ghost_plan_create(
        mesh, &stepper->blocks, cop_max_int(operations->ghosts, cop_estimate_ghosts(operations)));
    const size_t patches = (size_t)mesh->count, blocks = (size_t)stepper->blocks.count;
    stepper->count = mesh->count;
    stepper->work = cop_alloc(patches, sizeof *stepper->work);
    stepper->delay = cop_alloc(blocks, sizeof *stepper->delay);
    stepper->kept = cop_alloc(blocks, sizeof *stepper->kept);
    stepper->due = cop_alloc(blocks, sizeof *stepper->due);
    stepper->visible = make_view(patches);
    for (int view = 0; view < COP_VIEWS; view++)
        stepper->seen[view] = make_view(patches);
    cop_stepper_rewind(stepper);
}

/* Another rank would have to wait for a patch that comes at the last moment, and so would other
 * threads. */
static void plan_delays(const cop_stepper *stepper)
{
    const cop_ghost_plan *plan = stepper->ghost_plan;
    bool *sent = cop_alloc((size_t)stepper->count, sizeof *sent);
    cop_channel_flag_read_by_finer(plan->channel, sent);
    cop_agenda agenda = {&stepper->blocks,
                         plan->read_by_finer,
                         stepper->threads == 1 ? sent : plan->read_by_finer,
                         stepper->schedule,
                         stepper->mesh->deepest,
                         .delay = stepper->delay};
    int busiest[COP_AGENDA_TICKS];
    cop_book_pressed_blocks(&agenda);
    MPI_Allreduce(agenda.load, busiest, agenda.ticks, MPI_INT, MPI_MAX, stepper->mesh->comm);
    cop_book_other_blocks(&agenda, busiest);
    free(sent);
}

void cop_stepper_plan(cop_stepper *stepper)
{
    const cop_mesh *mesh = stepper->mesh;
    plan_ghosts(stepper, false);
    if (stepper->policy.flux_correction && mesh->grid.max_level > 0)
        stepper->fluxes = cop_flux_register_create(mesh);
    if (mesh->ranks > 1)
        plan_delays(stepper);
    take_buffers(stepper);
}

void cop_stepper_plan_regrid(cop_stepper *stepper)
{
    plan_ghosts(stepper, true);
}

void cop_stepper_show_latest(cop_stepper *stepper)
{
    for (int p = 0; p < stepper->count; p++) {
        stepper->visible.state[p] = stepper->work[p].latest;
        stepper->visible.unrest[p] = stepper->work[p].unrest;
    }
}

void cop_stepper_rewind(cop_stepper *stepper)
{
    for (int p = 0; p < stepper->count; p++) {
        stepper->work[p].latest = stepper->mesh->patch[p].state;
        stepper->work[p].unrest = (cop_unrest){0};
    }
    cop_stepper_show_latest(stepper);
}

void cop_stepper_commit(cop_stepper *stepper)
{
    for (int p = 0; p < stepper->count; p++) {
        cop_patch_work *work = &stepper->work[p];
        work->buffer[work->latest == work->buffer[1]] = stepper->mesh->patch[p].state;
        stepper->mesh->patch[p].state = work->latest;
    }
    cop_stepper_show_latest(stepper);
}

cop_moment cop_stepper_moment(const cop_stepper *stepper, double time)
{
    return (cop_moment){stepper->ghost_plan, &stepper->operations.rules, stepper->visible.state,
                        time, stepper->visible.unrest};
}

const cop_scratch *cop_stepper_scratch(const cop_stepper *stepper)
{
    const cop_scratch *scratch = &stepper->scratch[omp_get_thread_num()];
    if (stepper->policy.poison)
        memset(scratch->memory, 0xff, scratch->size * sizeof(double)); /* all ones is a NaN */
    return scratch;
}

void cop_stepper_destroy(cop_stepper *stepper)
{
    drop_plans(stepper);
    for (int t = 0; t < stepper->threads; t++) {
        free(stepper->scratch[t].memory);
        free(stepper->scratch[t].tiles);
    }
    free(stepper->scratch);
    MPI_Op_free(&stepper->survey_merge);
    MPI_Type_free(&stepper->survey_type);
    free(stepper);
}
