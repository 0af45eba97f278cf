/* A `pace` is a number of substeps in unit time. Changes are measured against the distance to the
 * edge of the admissible set, so nothing here depends on the system or the units. */
#include "src/sim/stiffness.h"

#include "src/sim/forcing.h"
#include "src/sim/signals.h"

#include <stdlib.h>
#include <string.h>

/* Substeps in an e-folding. A third-order scheme then loses 1% in twenty e-foldings. */
static const double steps_per_fold = 5;

/* Some cells of a patch, and how fast they change. */
typedef struct {
    const cop_config *config;
    int level;
    double substep; /* that the patch's signals allow */
    cop_points points;
    cop_point_values rates;
    bool is_drained[COP_POINTS];
} probe;

/* The states after `span` at these rates, or after each one's own span, without their scalars. */
static void extrapolate(const probe *p, const cop_points *from, const cop_point_values *rates,
                        double span, const double *spans, double (*to)[COP_POINTS])
{
    const cop_equations *equations = &p->config->equations;
    const int own = equations->nvar - equations->carried;
    for (int v = 0; v < own; v++)
        for (int i = 0; i < from->count; i += COP_LANES)
            cop_store(&to[v][i],
                      cop_fma(spans != NULL ? span * cop_load(spans + i) : cop_splat(span),
                              cop_load(&rates->of[v][i]), cop_load(&from->conserved[v][i])));
    for (int v = own; v < equations->nvar; v++)
        memset(to[v], 0, (size_t)from->count * sizeof(double));
}

static bool stay_admissible(const probe *p, const cop_points *from, const cop_point_values *rates,
                            double span, const double *spans, bool *verdicts)
{
    cop_point_values moved;
    extrapolate(p, from, rates, span, spans, moved.of);
    return p->config->kernels->admissible(&p->config->equations, moved.of[0], COP_POINTS,
                                          (size_t)from->count, verdicts);
}

static bool keeps_clear(const probe *p, double pace)
{
    return stay_admissible(p, &p->points, &p->rates, steps_per_fold / pace, NULL, NULL);
}

/* Whether no cell gains more than it has. A face's waves are those of the step's start, and would
 * misread a flux with far more heat in it. */
static bool gains_little(const probe *p, double pace)
{
    return stay_admissible(p, &p->points, &p->rates, -1 / pace, NULL, NULL);
}

/* Whether the signals gain little speed within a substep, or stay far too slow to matter. */
static bool keeps_speeds(const probe *p, double pace)
{
    cop_point_values moved;
    cop_speeds speeds = {0};
    extrapolate(p, &p->points, &p->rates, 1 / pace, NULL, moved.of);
    cop_survey_cells(p->config, moved.of[0], COP_POINTS, p->points.count, &speeds);
    const double substep = cop_stable_substep(p->config, &speeds, p->level);
    return 1.1 * substep >= p->substep || pace * substep >= 16;
}

/* Raises a pace until it suffices, to within a tenth, but not beyond `most`. */
static double raise_pace(const probe *p, bool suffices(const probe *, double), double pace,
                         double most)
{
    if (pace >= most || suffices(p, pace))
        return pace;
    do
        pace *= 2;
    while (pace < 2 * most && !suffices(p, pace));
    double factor = 2;
    for (int halving = 0; halving < 3; halving++) {
        factor = sqrt(factor);
        if (suffices(p, pace / factor))
            pace /= factor;
    }
    return fmin(pace, most);
}

/* How long each cell stays admissible at its rates, up to `span`. */
static void find_lifetimes(const probe *p, double span, double *life)
{
    double trial[COP_POINTS];
    bool lives[COP_POINTS];
    memset(life, 0, sizeof trial);
    for (int halving = 0; halving < 40; halving++) {
        span /= 2;
        for (int i = 0; i < COP_POINTS; i++)
            trial[i] = life[i] + span;
        stay_admissible(p, &p->points, &p->rates, 1, trial, lives);
        for (int i = 0; i < p->points.count; i++)
            life[i] = lives[i] ? trial[i] : life[i];
    }
}

/* A source that does not ease off at the edge of the admissible set, such as a constant loss of
 * heat, would ask for ever shorter steps. Finds the cells where one asks for more than the pace
 * `most`, drops their rates, and leaves them to the limiter. Returns the pace that they get: none
 * if they are as good as drained. */
static double drop_relentless(probe *p, double most)
{
    const double span = steps_per_fold / most;
    bool lasts[COP_POINTS], eases[COP_POINTS], is_drain[COP_POINTS];
    if (stay_admissible(p, &p->points, &p->rates, span, NULL, lasts))
        return 0;
    double life[COP_POINTS], pace = 0;
    find_lifetimes(p, span, life);
    cop_points edge = p->points;
    cop_point_values rates;
    extrapolate(p, &p->points, &p->rates, 1, life, edge.conserved);
    const int own = p->config->equations.nvar - p->config->equations.carried;
    memcpy(edge.conserved[own], p->points.conserved[own],
           (size_t)p->config->equations.carried * sizeof edge.conserved[0]);
    cop_find_rates(p->config, &edge, &rates);
    stay_admissible(p, &edge, &rates, 0x1p-14 * span, NULL, eases);
    /* A push spoils a state whichever way it acts, and a drain does not. */
    stay_admissible(p, &p->points, &p->rates, -4, life, is_drain);
    for (int i = 0; i < p->points.count; i++) {
        if (lasts[i] || eases[i])
            continue;
        p->is_drained[i] = is_drain[i];
        pace = is_drain[i] && life[i] < span / 64 ? pace : most;
        for (int v = 0; v < own; v++)
            p->rates.of[v][i] = 0;
    }
    return pace;
}

/* The variables that may have a source. */
static int list_driven(const cop_config *config, int *driven)
{
    const cop_forcing_config *forcing = &config->forcing;
    const bool known = config->kernels->add_source == NULL && config->problem->source == NULL &&
                       !forcing->potential_moves;
    const int count = known ? forcing->rated_count : config->equations.nvar;
    for (int n = 0; n < count; n++)
        driven[n] = known ? forcing->rated[n] : n;
    return count;
}

/* Lowers `size` to that of each cell's Jacobian J, by one-sided differences with this relative
 * step. The traces of J and of its square give the eigenvalues' size in any units. */
static void bound_jacobians(const probe *p, const cop_point_values *rates, double step,
                            double *size)
{
    const cop_equations *equations = &p->config->equations;
    const int count = p->points.count;
    int driven[COP_MAX_VARS];
    const int order = list_driven(p->config, driven);
    double sound[COP_POINTS];
    p->config->kernels->sound_speeds(equations, p->points.conserved[0], COP_POINTS, (size_t)count,
                                     sound);
    double(*jacobian)[COP_POINTS] = (void *)cop_alloc_doubles((size_t)(order * order) * COP_POINTS);
    cop_points moved;
    memcpy(moved.x, p->points.x, sizeof moved.x);
    memcpy(moved.conserved, p->points.conserved,
           (size_t)equations->nvar * sizeof moved.conserved[0]);
    moved.time = p->points.time;
    moved.count = count;
    for (int column = 0; column < order; column++) {
        const int v = driven[column];
        const double *u = p->points.conserved[v], *carrier = p->points.conserved[0];
        for (int i = 0; i < count; i++) /* with the value's sign, as in its mirror image */
            moved.conserved[v][i] +=
                step *
                (u[i] + copysign(carrier[i] * cop_least_scale(equations, v, sound[i]), u[i]));
        cop_point_values changed;
        cop_find_rates(p->config, &moved, &changed);
        for (int row = 0; row < order; row++)
            for (int i = 0; i < count; i += COP_LANES)
                cop_store(
                    &jacobian[row * order + column][i],
                    (cop_load(&changed.of[driven[row]][i]) - cop_load(&rates->of[driven[row]][i])) /
                        (cop_load(&moved.conserved[v][i]) - cop_load(u + i)));
        memcpy(moved.conserved[v], u, sizeof moved.conserved[v]);
    }
    for (int i = 0; i < count; i += COP_LANES) {
        cop_vec trace = {0}, of_square = {0};
        for (int row = 0; row < order; row++) {
            trace += cop_load(&jacobian[row * order + row][i]);
            for (int column = 0; column < order; column++)
                of_square += cop_load(&jacobian[row * order + column][i]) *
                             cop_load(&jacobian[column * order + row][i]);
        }
        const cop_vec own = cop_max(0.5 * cop_abs(trace), cop_sqrt(cop_abs(of_square)));
        cop_store(size + i, cop_min(own, cop_load(size + i)));
    }
    free(jacobian);
}

/* Raises a pace to follow the fastest relaxation. A source with a threshold seems stiff to one
 * side of it only, so the lesser side counts. */
static double follow_relaxation(const probe *p, const cop_point_values *rates, double pace)
{
    double size[COP_POINTS], largest = 0;
    for (int i = 0; i < COP_POINTS; i++)
        size[i] = INFINITY;
    for (int side = 0; side < 2; side++) {
        bound_jacobians(p, rates, side ? -0x1p-30 : 0x1p-30, size);
        largest = 0;
        for (int i = 0; i < p->points.count; i++)
            if (size[i] > largest && size[i] < INFINITY && !p->is_drained[i])
                largest = size[i];
        if (steps_per_fold * largest <= pace)
            return pace;
    }
    return steps_per_fold * largest;
}

static double follow_sources(probe *p, double pace, double most)
{
    cop_point_values rates;
    cop_find_rates(p->config, &p->points, &rates);
    memcpy(&p->rates, &rates, (size_t)p->config->equations.nvar * sizeof rates.of[0]);
    memset(p->is_drained, 0, sizeof p->is_drained);
    const double hopeless = 0x1p60 * most;
    if (!keeps_clear(p, pace)) {
        pace = fmax(pace, drop_relentless(p, most));
        pace = raise_pace(p, keeps_clear, pace, hopeless);
    }
    pace = raise_pace(p, gains_little, pace, most);
    return raise_pace(p, keeps_speeds, follow_relaxation(p, &rates, pace), hopeless);
}

/* The pace that the sources in a patch ask for, or 0 if its signals ask for as much. */
static double follow_patch(const cop_config *config, cop_key key, const double *state, double time,
                           const cop_speeds *speeds)
{
    probe p;
    p.config = config;
    p.level = key.level;
    p.substep = cop_stable_substep(config, speeds, key.level);
    const double least = fmax(1 / p.substep, 1 / config->time.end);
    double pace = least;
    cop_batch batch = {key.level, cop_key_cells(&config->grid, key), .time = time};
    while (isfinite(least) && cop_next_batch(&batch)) {
        cop_take_points(config, &batch, state, &p.points);
        pace = follow_sources(&p, pace, fmax(16 * least, COP_GLANCES / config->time.end));
    }
    return pace > least ? pace : 0;
}

/* The errors of a step that gains more speed than sound has would swamp the gas's heat; a plain
 * Euler stage even borrows from it. One very cold cell must not stall the run, though. */
static double follow_force(const cop_config *config, cop_key key, const double *state,
                           const cop_patch_notes *notes, double pull)
{
    const size_t cells = cop_patch_cells(&config->grid);
    cop_vec slowest = cop_splat(INFINITY);
    for (size_t first = 0; first < cells; first += COP_POINTS) {
        const size_t count = cells - first < COP_POINTS ? cells - first : COP_POINTS;
        double sound[COP_POINTS];
        config->kernels->sound_speeds(&config->equations, state + first, (ptrdiff_t)cells, count,
                                      sound);
        for (size_t i = 0; i < count; i += COP_LANES)
            slowest = cop_min(cop_load(sound + i), slowest);
    }
    double sound = INFINITY;
    for (int lane = 0; lane < COP_LANES; lane++)
        sound = fmin(sound, COP_LANE(slowest, lane));
    const double *g = notes->acceleration;
    const double pace = fmin(0.5 * sqrt(g[0] * g[0] + g[1] * g[1] + g[2] * g[2]) / sound,
                             64 * sqrt(ldexp(pull, key.level)));
    const cop_scheme *scheme = &config->scheme;
    return cop_is_single_step(scheme->integrator) || scheme->kicks_between_stages ? pace : 4 * pace;
}

static void note_strongest(const cop_config *config, cop_key key, cop_patch_notes *notes)
{
    cop_batch batch = {key.level, cop_key_cells(&config->grid, key), .time = 0};
    while (cop_next_batch(&batch)) {
        double x[3][COP_POINTS], acceleration[3][COP_POINTS];
        cop_place_batch(&config->grid, &batch, x);
        cop_find_acceleration(config, COP_SCATTERED, (const double *[]){x[0], x[1], x[2]},
                              batch.count, acceleration[0], COP_POINTS);
        for (int a = 0; a < config->grid.dim; a++)
            for (int i = 0; i < batch.count; i++)
                if (fabs(acceleration[a][i]) > notes->acceleration[a])
                    notes->acceleration[a] = fabs(acceleration[a][i]);
    }
    notes->taken = true;
}

void cop_survey_sources(const cop_config *config, cop_key key, const double *state, double time,
                        cop_patch_notes *notes, cop_speeds *speeds)
{
    if (config->forcing.has_force && !notes->taken)
        note_strongest(config, key, notes);
    speeds->pull = 0;
    for (int a = 0; a < config->grid.dim; a++)
        speeds->pull += notes->acceleration[a] / cop_cell_width(&config->grid, 0, a);
    if (speeds->pull > 0)
        speeds->pace = follow_force(config, key, state, notes, speeds->pull);
    if (config->forcing.has_source || config->kernels->add_source != NULL)
        speeds->pace = fmax(speeds->pace, follow_patch(config, key, state, time, speeds));
}
