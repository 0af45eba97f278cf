#include "src/sim/survey.h"

#include "amr/agree.h"
#include "amr/boundary.h"
#include "amr/transfer.h"
#include "src/sim/sample.h"

#include <stdio.h>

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

static bool survey_cells(const cop_config *config, const double *cells, ptrdiff_t stride,
                         ptrdiff_t count, cop_signals *signals)
{
    double width[3];
    for (int a = 0; a < 3; a++)
        width[a] = cop_cell_width(&config->grid, 0, a);
    return config->kernels->survey(&config->equations, cells, stride, (size_t)count, width,
                                   signals);
}

/* A cell, in a patch or beside it. */
typedef struct {
    int index[3];
    double state[COP_MAX_VARS];
} cell;

static cell cell_from(const cop_config *config, const double *values, ptrdiff_t stride,
                      const int index[3])
{
    cell copy = {{index[0], index[1], index[2]}, {0}};
    for (int v = 0; v < config->equations.nvar; v++)
        copy.state[v] = values[v * stride];
    return copy;
}

/* Stops at an inflow state that is not admissible, and leaves it in `last`. */
static bool survey_strip(const cop_config *config, cop_strip strip, cop_signals *signals,
                         cell *last)
{
    const int along = cop_strip_axis(strip.axis), count = cop_box_extent(strip.cells, along);
    double states[COP_MAX_VARS * COP_STRIP_COLUMNS];
    cop_boundary kinds[COP_STRIP_COLUMNS];
    strip.out = cop_box_field(states, strip.cells);
    cop_sample_boundary(config, &strip, kinds);
    for (int first = 0, end = 0; first < count; first = ++end) {
        while (end < count && kinds[end] == COP_PROBLEM)
            end++;
        if (first == end || survey_cells(config, states + first, count, end - first, signals))
            continue;
        while (survey_cells(config, states + first, count, 1, signals))
            first++;
        *last = cell_from(config, states + first, count, strip.cells.lo);
        last->index[along] += first;
        return false;
    }
    return true;
}

static bool survey_inflow(const cop_config *config, cop_key key, double time, cop_signals *signals,
                          cell *last)
{
    const cop_grid *grid = &config->grid;
    for (int f = 0; f < 2 * grid->dim; f++) {
        int axis = f / 2, side = f % 2;
        cop_key beyond = cop_key_beyond(key, axis, side);
        if (grid->boundary[axis][side] != COP_PROBLEM || cop_key_wrap(grid, &beyond))
            continue;
        cop_box layer = cop_box_face(cop_key_cells(grid, beyond), axis, !side);
        for (int n = 0; n < cop_strip_count(layer, axis); n++) {
            cop_strip strip = {key.level, axis, side, cop_strip_cells(layer, axis, n),
                               .time = time};
            if (!survey_strip(config, strip, signals, last))
                return false;
        }
    }
    return true;
}

bool cop_survey_patch(const cop_simulation *simulation, int patch, double time)
{
    const cop_config *config = simulation->config;
    cop_patch_work *work = &simulation->stepper->work[patch];
    ptrdiff_t cells = (ptrdiff_t)cop_patch_cells(&config->grid);
    cop_signals signals = {0};
    cell last;
    bool sound = survey_cells(config, work->latest, cells, cells, &signals) &&
                 survey_inflow(config, simulation->mesh->patch[patch].key, time, &signals, &last);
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

static double crossing_rate(const cop_grid *grid, const cop_signals *signals)
{
    double rate = 0;
    for (int a = 0; a < grid->dim; a++)
        rate = fmax(rate, signals->speed[a] / cop_cell_width(grid, 0, a));
    return rate;
}

double cop_crossing_rate(const cop_simulation *simulation)
{
    return crossing_rate(&simulation->config->grid, &simulation->stepper->global.signals);
}

double cop_stable_step(const cop_simulation *simulation)
{
    const cop_config *config = simulation->config;
    double dt = config->time.cfl / cop_crossing_rate(simulation);
    if (config->time.cfl_sum > 0)
        dt = fmin(dt, config->time.cfl_sum / simulation->stepper->global.signals.sum_rate);
    return config->amr.subcycle ? dt : ldexp(dt, -simulation->mesh->deepest);
}

/* The patch's first cell that is not admissible, or else such an inflow cell, or else its fastest.
 */
static cell worst_cell(const cop_simulation *simulation, int patch)
{
    const cop_config *config = simulation->config;
    const cop_patch_work *work = &simulation->stepper->work[patch];
    cop_key key = simulation->mesh->patch[patch].key;
    cop_box box = cop_key_cells(&config->grid, key);
    const double *values = work->latest;
    cell here, fastest = {0};
    double highest = -1;
    COP_FOR_BOX (box, i, j, k) {
        here = cell_from(config, values++, (ptrdiff_t)cop_box_cells(box), (int[]){i, j, k});
        cop_signals signals = {0};
        if (!survey_cells(config, here.state, 1, 1, &signals))
            return here;
        if (crossing_rate(&config->grid, &signals) > highest) {
            highest = crossing_rate(&config->grid, &signals);
            fastest = here;
        }
    }
    return survey_inflow(config, key, work->time, &(cop_signals){0}, &here) ? fastest : here;
}

static void describe(const cop_simulation *simulation, int patch, cop_error *place)
{
    const cop_config *config = simulation->config;
    const cop_grid *grid = &config->grid;
    cop_key key = simulation->mesh->patch[patch].key;
    cell worst = worst_cell(simulation, patch);
    double primitive[COP_MAX_VARS];
    config->kernels->to_primitive(&config->equations, worst.state, primitive, 1, 1);
    char text[sizeof place->message] = "";
    FILE *out = fmemopen(text, sizeof text - 1, "w");
    bool inside = true;
    for (int a = 0; a < grid->dim; a++) {
        fprintf(out, "%s%c = %.6g", a ? ", " : "at ", "xyz"[a],
                cop_coordinate(grid, key.level, a, worst.index[a] + 0.5));
        inside = inside && cop_floor_div(worst.index[a], grid->patch) == key.index[a];
    }
    fprintf(out, " on level %d%s (", key.level, inside ? "" : ", in the boundary data");
    for (int v = 0; v < config->equations.nvar; v++)
        fprintf(out, "%s%s %.4g", v ? ", " : "", config->equations.variable[v].primitive,
                primitive[v]);
    fclose(out);
    cop_fail(place, COP_FAILURE, "%s)", text);
}

void cop_describe_unsound(const cop_simulation *simulation, cop_error *place)
{
    for (int p = 0; p < simulation->mesh->count && place->status == COP_OK; p++)
        if (simulation->stepper->work[p].survey.unsound)
            describe(simulation, p, place);
    cop_agree(simulation->mesh->comm, place);
}

void cop_describe_fastest(const cop_simulation *simulation, cop_error *place)
{
    const cop_grid *grid = &simulation->config->grid;
    for (int p = 0; p < simulation->mesh->count && place->status == COP_OK; p++)
        if (crossing_rate(grid, &simulation->stepper->work[p].survey.signals) >=
            cop_crossing_rate(simulation))
            describe(simulation, p, place);
    cop_agree(simulation->mesh->comm, place);
}
