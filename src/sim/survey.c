#include "src/sim/survey.h"

#include "src/sim/signals.h"

static void merge(cop_survey *into, const cop_survey *part)
{
    for (int a = 0; a < 3; a++)
        into->signals.speed[a] = fmax(into->signals.speed[a], part->signals.speed[a]);
    into->signals.sum_rate = fmax(into->signals.sum_rate, part->signals.sum_rate);
    into->unsound += part->unsound;
    into->cell_updates += part->cell_updates;
    into->limited_faces += part->limited_faces;
}

// NOLINTNEXTLINE(readability-non-const-parameter): MPI fixes the signature.
void cop_merge_surveys(void *parts, void *into, int *count, MPI_Datatype *type)
{
    (void)type;
    for (int n = 0; n < *count; n++)
        merge((cop_survey *)into + n, (const cop_survey *)parts + n);
}

bool cop_survey_patch(const cop_simulation *simulation, int patch, double time)
{
    const cop_config *config = simulation->config;
    cop_patch_work *work = &simulation->stepper->work[patch];
    ptrdiff_t cells = (ptrdiff_t)cop_patch_cells(&config->grid);
    cop_signals signals = {0};
    cop_cell last;
    bool sound =
        cop_survey_cells(config, work->latest, cells, cells, &signals) &&
        cop_survey_inflow(config, simulation->mesh->patch[patch].key, time, &signals, &last);
    work->survey.signals = sound ? signals : (cop_signals){0};
    work->survey.unsound = !sound;
    work->time = time;
    return sound;
}

void cop_survey_reduce(cop_simulation *simulation, int first_level)
{
    cop_stepper *stepper = simulation->stepper;
    for (int level = first_level; level <= COP_MAX_LEVEL; level++)
        stepper->of_level[level] = (cop_survey){0};
    for (int b = 0, end = cop_blocks_from_level(&stepper->blocks, first_level); b < end; b++) {
        const cop_block *block = &stepper->blocks.block[b];
        for (int n = 0; n < block->count; n++)
            merge(&stepper->of_level[block->level], &stepper->work[block->patch[n]].survey);
    }
    cop_survey mine = {0};
    for (int level = 0; level <= simulation->mesh->deepest; level++) {
        merge(&mine, &stepper->of_level[level]);
        stepper->of_level[level].cell_updates = stepper->of_level[level].limited_faces = 0;
    }
    MPI_Allreduce(&mine, &stepper->global, 1, stepper->survey_type, stepper->survey_merge,
                  simulation->mesh->comm);
}

void cop_survey_mesh(cop_simulation *simulation)
{
#pragma omp parallel for schedule(dynamic, 8)
    for (int p = 0; p < simulation->mesh->count; p++)
        cop_survey_patch(simulation, p, simulation->timeline.time);
    cop_survey_reduce(simulation, 0);
}

double cop_crossing_rate(const cop_simulation *simulation)
{
    return cop_rate_of(&simulation->config->grid, &simulation->stepper->global.signals);
}

double cop_stable_step(const cop_simulation *simulation)
{
    const cop_config *config = simulation->config;
    double dt = config->time.cfl / cop_crossing_rate(simulation);
    if (config->time.cfl_sum > 0)
        dt = fmin(dt, config->time.cfl_sum / simulation->stepper->global.signals.sum_rate);
    return config->amr.subcycle ? dt : ldexp(dt, -simulation->mesh->deepest);
}
