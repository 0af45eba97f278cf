#include "src/sim/stepper.h"

#include "amr/partition.h"
#include "amr/pool.h"
#include "integrators/runge_kutta.h"
#include "src/sim/sample.h"
#include "src/sim/survey.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

static bool admissible(const void *context, const double *cells, ptrdiff_t stride, size_t count,
                       bool *verdicts)
{
    const cop_config *config = context;
    return config->kernels->admissible(&config->equations, cells, stride, count, verdicts);
}

static cop_rules rules_of(const cop_config *config)
{
    const cop_equations *equations = &config->equations;
    cop_rules rules = {equations->dim,           equations->nvar,
                       equations->carried,       .context = config,
                       .admissible = admissible, .boundary = cop_sample_boundary};
    for (int v = 0; v < equations->nvar; v++)
        memcpy(rules.odd[v], equations->variable[v].odd, sizeof rules.odd[v]);
    return rules;
}

static cop_scratch make_scratch(const cop_config *config, const cop_stepper *stepper)
{
    enum { PARTS = 5, ALIGNED = COP_ALIGNMENT / sizeof(double) };
    const cop_grid *grid = &config->grid;
    const int *most = stepper->most_cells;
    size_t nvar = (size_t)config->equations.nvar, faces = 0;
    size_t cells = (size_t)most[0] * (size_t)most[1] * (size_t)most[2];
    for (int a = 0; a < grid->dim; a++)
        faces += 2 * cells / (size_t)most[a];
    const size_t sizes[PARTS] = {
        cop_block_layout(grid->dim, (int)nvar, most, stepper->ghosts).size,
        config->kernels->workspace_size(&config->equations, &config->scheme, most),
        cop_gather_scratch_size(grid, &stepper->rules),
        nvar * faces,
        (2 * nvar + 1) * cop_box_cells(cop_cube(grid->dim, grid->patch + 4)),
    };
    size_t start[PARTS + 1] = {0};
    for (int n = 0; n < PARTS; n++)
        start[n + 1] = start[n] + (sizes[n] / ALIGNED + 1) * ALIGNED;
    const size_t page = COP_HUGE_PAGE / sizeof(double), pages = start[PARTS] / page + 1;
    double *memory = cop_alloc_doubles(pages * page);
    double **tiles = cop_alloc(2 * cells / cop_patch_cells(grid), sizeof *tiles);
    return (cop_scratch){
        memory, memory + start[1], memory + start[2], memory + start[3], memory + start[4], tiles,
        memory, start[PARTS]};
}

void cop_stepper_create(cop_simulation *simulation)
{
    const cop_config *config = simulation->config;
    const cop_grid *grid = &config->grid;
    cop_stepper *stepper = cop_alloc(1, sizeof *stepper);
    simulation->stepper = stepper;
    stepper->rules = rules_of(config);
    stepper->ghosts = cop_ghost_layers(&config->scheme, grid->max_level > 0 && config->amr.q_term);
    cop_best_block(grid->dim, stepper->most_cells);
    for (int a = 0; a < grid->dim; a++)
        stepper->most_cells[a] = cop_max_int(1, stepper->most_cells[a] / grid->patch) * grid->patch;
    stepper->threads = omp_get_max_threads();
    stepper->scratch = cop_alloc((size_t)stepper->threads, sizeof *stepper->scratch);
    for (int t = 0; t < stepper->threads; t++)
        stepper->scratch[t] = make_scratch(config, stepper);
    MPI_Type_contiguous(sizeof(cop_survey), MPI_BYTE, &stepper->survey_type);
    MPI_Type_commit(&stepper->survey_type);
    MPI_Op_create(cop_merge_surveys, 1, &stepper->survey_merge);
}

static void drop_plans(cop_stepper *stepper, cop_pool *pool)
{
    if (stepper->ghost_plan == NULL)
        return;
    for (cop_patch_work *work = stepper->work; work < stepper->work + stepper->count; work++) {
        cop_pool_give(pool, work->buffer[0]);
        cop_pool_give(pool, work->buffer[1]);
        cop_pool_give(pool, work->half);
        cop_pool_give(pool, work->kept);
    }
    free(stepper->work);
    free(stepper->visible);
    if (stepper->fluxes != NULL)
        cop_flux_register_destroy(stepper->fluxes);
    cop_ghost_plan_destroy(stepper->ghost_plan);
    cop_blocks_clear(&stepper->blocks);
}

static void take_buffers(const cop_simulation *simulation)
{
    const cop_mesh *mesh = simulation->mesh;
    const cop_stepper *stepper = simulation->stepper;
    int stages = 0;
    const cop_stage *stage = cop_stages(simulation->config->scheme.integrator, &stages);
    bool keeps = false, subcycled = simulation->config->amr.subcycle;
    for (int s = 0; s < stages; s++)
        keeps = keeps || stage[s].keep != COP_KEEP_NOTHING;
    for (int p = 0; p < mesh->count; p++) {
        cop_patch_work *work = &stepper->work[p];
        work->buffer[0] = cop_pool_take(mesh->pool);
        if (stages > 1 || (subcycled && mesh->patch[p].key.level > 0))
            work->buffer[1] = cop_pool_take(mesh->pool);
        if (subcycled && stepper->ghost_plan->read_by_finer[p])
            work->half = cop_pool_take(mesh->pool);
        if (keeps)
            work->kept = cop_pool_take(mesh->pool);
    }
}

void cop_stepper_plan(cop_simulation *simulation)
{
    const cop_config *config = simulation->config;
    cop_stepper *stepper = simulation->stepper;
    cop_mesh *mesh = simulation->mesh;
    drop_plans(stepper, mesh->pool);
    cop_partition(mesh, config->amr.subcycle);
    stepper->blocks = cop_blocks_create(mesh, stepper->most_cells, stepper->threads);
    stepper->ghost_plan = cop_ghost_plan_create(mesh, &stepper->blocks, stepper->ghosts);
    if (config->amr.flux_correction && config->grid.max_level > 0)
        stepper->fluxes = cop_flux_register_create(mesh);
    stepper->count = mesh->count;
    stepper->work = cop_alloc((size_t)mesh->count, sizeof *stepper->work);
    stepper->visible = cop_alloc((size_t)mesh->count, sizeof *stepper->visible);
    take_buffers(simulation);
    cop_stepper_rewind(simulation);
}

void cop_stepper_rewind(cop_simulation *simulation)
{
    cop_stepper *stepper = simulation->stepper;
    for (int p = 0; p < stepper->count; p++)
        stepper->visible[p] = stepper->work[p].latest = simulation->mesh->patch[p].state;
}

void cop_stepper_commit(cop_simulation *simulation)
{
    cop_stepper *stepper = simulation->stepper;
    for (int p = 0; p < stepper->count; p++) {
        cop_patch_work *work = &stepper->work[p];
        work->buffer[work->latest == work->buffer[1]] = simulation->mesh->patch[p].state;
        simulation->mesh->patch[p].state = work->latest;
    }
}

cop_moment cop_stepper_moment(const cop_stepper *stepper, double time)
{
    return (cop_moment){stepper->ghost_plan, &stepper->rules, stepper->visible, time};
}

const cop_scratch *cop_stepper_scratch(const cop_simulation *simulation)
{
    const cop_scratch *scratch = &simulation->stepper->scratch[omp_get_thread_num()];
    if (simulation->config->debug.poison)
        memset(scratch->memory, 0xff, scratch->size * sizeof(double)); /* all ones is a NaN */
    return scratch;
}

void cop_stepper_destroy(cop_simulation *simulation)
{
    cop_stepper *stepper = simulation->stepper;
    drop_plans(stepper, simulation->mesh->pool);
    for (int t = 0; t < stepper->threads; t++) {
        free(stepper->scratch[t].memory);
        free(stepper->scratch[t].tiles);
    }
    free(stepper->scratch);
    MPI_Op_free(&stepper->survey_merge);
    MPI_Type_free(&stepper->survey_type);
    free(stepper);
}
