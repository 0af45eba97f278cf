#include "src/sim/foresight.h"

#include "amr/boundary.h"
#include "amr/criteria.h"
#include "amr/stepper.h"
#include "amr/transfer.h"
#include "src/sim/forcing.h"
#include "src/sim/sample.h"
#include "src/sim/signals.h"
#include "src/sim/stiffness.h"

#include <stdlib.h>
#include <string.h>

/* Cells around those watched, in which a front shows before it enters. */
enum { MARGIN = 2 };

/* The inflow along one face of a patch, or the sources in the patch with its state held still. */
typedef struct {
    const cop_config *config;
    int level, axis, side; /* the axis is negative for sources */
    cop_box cells, window; /* the latter with the margin */
    int nvar;
    double noise[COP_MAX_VARS + 1]; /* in one cell's value */
    const double *state;            /* in the window, for sources */
    double *memory;                 /* for four samples */
} watch;

/* Fills a dense array of the window. */
static cop_field sample(const watch *w, double time, int slot)
{
    const size_t size = cop_box_cells(w->window);
    double *values = w->memory + (size_t)(slot * w->nvar) * size;
    cop_batch batch = {w->level, w->window, .time = time};
    if (w->axis >= 0)
        cop_sample_inflow(w->config, w->level, w->axis, w->side, w->window, time, values);
    while (w->axis < 0 && cop_next_batch(&batch)) {
        cop_points points;
        cop_point_values rates;
        cop_take_points(w->config, &batch, w->state, &points);
        cop_find_rates(w->config, &points, &rates);
        for (size_t v = 0; v < (size_t)w->nvar; v++)
            memcpy(values + v * size + batch.first, rates.of[v],
                   (size_t)batch.count * sizeof(double));
    }
    return cop_box_field(values, w->window);
}

/* The sum of the differences between neighbours: what a drift by one cell can change. */
static double variation(const watch *w, cop_field values, int v)
{
    const ptrdiff_t step[3] = {1, values.row, values.plane};
    double sum = 0;
    for (int a = 0; a < 3; a++) {
        cop_box pairs = cop_box_from(w->window, w->window.lo);
        pairs.hi[a]--;
        COP_FOR_BOX (pairs, i, j, k) {
            const double *value = cop_field_at(values, v, i, j, k);
            sum += fabs(value[step[a]] - *value);
        }
    }
    return sum;
}

/* Whether the data follow the parabola through a span's ends and middle, at every glance, apart
 * from what drifts across the cells. */
static bool is_resolved(const watch *w, double start, double span)
{
    const cop_field first = sample(w, start, 0), middle = sample(w, start + span / 2, 1),
                    last = sample(w, start + span, 2);
    const int parts = 2 * (int)fmax(2, ceil(0.5 * COP_GLANCES * span / w->config->time.end));
    const cop_box cells = cop_box_from(w->cells, w->window.lo);
    double departure[COP_MAX_VARS + 1] = {0}, range[COP_MAX_VARS + 1] = {0};
    for (int n = 1; n < parts; n++) {
        const double s = (double)n / parts;
        const cop_field now = 2 * n == parts ? middle : sample(w, start + s * span, 3);
        for (int v = 0; v < w->nvar; v++) {
            double off = 0, change = 0;
            COP_FOR_BOX (cells, i, j, k) {
                const ptrdiff_t at = cop_field_at(now, v, i, j, k) - now.data;
                const double gain = now.data[at] - first.data[at];
                off += fabs(gain - 4 * s * (1 - s) * (middle.data[at] - first.data[at]) -
                            s * (2 * s - 1) * (last.data[at] - first.data[at]));
                change += fabs(gain);
            }
            departure[v] = fmax(departure[v], off);
            range[v] = fmax(range[v], change);
        }
    }
    for (int v = 0; v < w->nvar; v++) {
        const double excess =
            departure[v] - 0.02 * range[v] - w->noise[v] * (double)cop_box_cells(cells);
        if (excess > 0 && excess > fmin(variation(w, first, v), variation(w, last, v)))
            return false;
    }
    return true;
}

/* The same for a span that the patch takes in 2^halvings substeps. */
static bool substeps_resolve(const watch *w, double start, double span, int halvings)
{
    return is_resolved(w, start, span) ||
           (halvings > 0 && substeps_resolve(w, start, span / 2, halvings - 1) &&
            substeps_resolve(w, start + span / 2, span / 2, halvings - 1));
}

/* One patch's part in a step. */
typedef struct {
    const cop_config *config;
    cop_key key;
    const cop_patch_work *work;
    double start, dt;
    int halvings;
} outlook;

/* Completes a watch, and looks through the step. `values` hold the patch's state in the variables
 * that the data have, or per unit time. */
static bool look_through(const outlook *o, watch w, const double *values, double per_time)
{
    const cop_equations *equations = &o->config->equations;
    const size_t cells = cop_patch_cells(&o->config->grid);
    const double speed = cop_largest_of(o->work->survey.speeds.along, 3);
    const double carrier = w.axis < 0 ? fabs(values[0]) : 1;
    for (int v = 0; v < equations->nvar; v++)
        w.noise[v] =
            1e-9 * per_time *
            (fabs(values[(size_t)v * cells]) + carrier * cop_least_scale(equations, v, speed));
    w.memory = cop_alloc_doubles(4 * (size_t)w.nvar * cop_box_cells(w.window));
    const bool resolved = substeps_resolve(&w, o->start, o->dt, o->halvings);
    free(w.memory);
    return resolved;
}

static bool resolves_inflow(const outlook *o)
{
    const cop_config *config = o->config;
    const cop_grid *grid = &config->grid;
    bool resolved = true;
    for (int f = 0; f < 2 * grid->dim && resolved; f++) {
        watch w = {config, o->key.level, f / 2, f % 2, .nvar = config->equations.nvar + 1};
        w.cells = cop_layer_beyond(grid, w.level, cop_key_cells(grid, o->key), w.axis, w.side);
        if (grid->boundary[w.axis][w.side] != COP_PROBLEM || cop_box_is_empty(w.cells))
            continue;
        w.window = cop_widen_layer(grid, w.level, w.cells, w.axis, MARGIN);
        const size_t cells = cop_patch_cells(grid);
        double *primitive = cop_alloc_doubles((size_t)config->equations.nvar * cells);
        config->kernels->to_primitive(&config->equations, o->work->latest, primitive,
                                      (ptrdiff_t)cells, 1);
        resolved = look_through(o, w, primitive, 1);
        free(primitive);
    }
    return resolved;
}

/* The margin takes the state of the nearest cell. */
static bool resolves_sources(const outlook *o)
{
    const cop_grid *grid = &o->config->grid;
    watch w = {o->config, o->key.level, -1, .cells = cop_key_cells(grid, o->key),
               .nvar = o->config->equations.nvar};
    w.window = cop_box_inside(grid, w.level, cop_box_grow(w.cells, grid->dim, MARGIN));
    double *state = cop_alloc_doubles((size_t)w.nvar * cop_box_cells(w.window)), *next = state;
    const cop_field patch = cop_patch_field(grid, o->work->latest);
    for (int v = 0; v < w.nvar; v++)
        COP_FOR_BOX (w.window, i, j, k) {
            int cell[3] = {i, j, k};
            for (int a = 0; a < 3; a++)
                cell[a] = cop_max_int(cop_min_int(cell[a], w.cells.hi[a] - 1) - w.cells.lo[a], 0);
            *next++ = *cop_field_at(patch, v, cell[0], cell[1], cell[2]);
        }
    w.state = state;
    const bool resolved = look_through(o, w, o->work->latest, 1 / o->dt);
    free(state);
    return resolved;
}

static bool inflow_varies(const cop_config *config)
{
    return cop_inflow_may_surprise(config) && !config->setup.steady_boundary;
}

static bool suits_end(const outlook *o)
{
    const cop_config *config = o->config;
    const double slack = 1.25, end = o->start + o->dt;
    cop_speeds speeds = o->work->survey.speeds;
    if (inflow_varies(config))
        cop_survey_inflow(config, o->key, end, false, &speeds, &(cop_cell){0});
    cop_patch_notes notes = o->work->notes;
    if (config->forcing.source_varies)
        cop_survey_sources(config, o->key, o->work->latest, end, &notes, &speeds);
    return ldexp(o->dt, -o->halvings) <= slack * cop_stable_substep(config, &speeds, o->key.level);
}

static bool is_short_enough(const cop_simulation *simulation, double dt, bool may_jump)
{
    const cop_config *config = simulation->config;
    const cop_mesh *mesh = simulation->mesh;
    bool fits = true;
#pragma omp parallel for schedule(dynamic) reduction(&& : fits)
    for (int p = 0; p < mesh->count; p++) {
        const cop_key key = mesh->patch[p].key;
        const outlook o = {config,
                           key,
                           &simulation->stepper->work[p],
                           simulation->timeline.time,
                           dt,
                           cop_halvings(simulation->stepper->schedule, key.level)};
        fits = fits && suits_end(&o) &&
               (may_jump || ((!inflow_varies(config) || resolves_inflow(&o)) &&
                             (!config->forcing.source_varies || resolves_sources(&o))));
    }
    MPI_Allreduce(MPI_IN_PLACE, &fits, 1, MPI_C_BOOL, MPI_LAND, mesh->comm);
    return fits;
}

double cop_foresee(const cop_simulation *simulation, double dt, double until)
{
    const cop_config *config = simulation->config;
    if (config->time.dt > 0 || (!inflow_varies(config) && !config->forcing.source_varies))
        return dt;
    dt = fmin(dt, until - simulation->timeline.time);
    const double jump = fmin(dt, config->time.end / COP_GLANCES) / 64;
    const double least = fmax(0x1p-40 * dt, 0x1p-48 * simulation->timeline.time);
    while (dt > least && !is_short_enough(simulation, dt, dt <= jump))
        dt /= 2;
    return dt;
}
