#include "src/sim/forcing.h"

#include "problems/formula_set.h"

#include <string.h>

void cop_take_points(const cop_config *config, const cop_batch *batch, const double *conserved,
                     cop_points *points)
{
    points->count = batch->count;
    points->time = batch->time;
    cop_place_batch(&config->grid, batch, points->x);
    for (size_t v = 0; v < (size_t)config->equations.nvar; v++)
        memcpy(points->conserved[v], conserved + v * cop_box_cells(batch->box) + batch->first,
               (size_t)batch->count * sizeof(double));
}

void cop_find_potential(const cop_config *config, const cop_points *points, double *potential)
{
    const double *g = config->equations.gravity;
    const double *inputs[COP_INPUT_COUNT] = {points->x[0], points->x[1], points->x[2],
                                             &points->time};
    memset(potential, 0, (size_t)points->count * sizeof *potential);
    if (config->forcing.potential != NULL)
        cop_evaluate(config->forcing.potential, inputs, points->count, &potential);
    for (int i = 0; i < points->count; i++) {
        const double x[3] = {points->x[0][i], points->x[1][i], points->x[2][i]};
        potential[i] -= g[0] * x[0] + g[1] * x[1] + g[2] * x[2];
        if (config->problem->potential != NULL)
            potential[i] += config->problem->potential(&config->setup, x, (double[3]){0});
    }
}

/* The acceleration from [gravity], plus a uniform one. */
static void follow_formula(const cop_config *config, cop_arrangement arrangement,
                           const double *const *inputs, int count, const double uniform[3],
                           double *acceleration, ptrdiff_t stride)
{
    double *outputs[3] = {0};
    for (int a = 0; a < config->grid.dim; a++)
        outputs[a] = acceleration + a * stride;
    cop_evaluate(config->forcing.acceleration[arrangement], inputs, count, outputs);
    for (int a = 0; a < config->grid.dim; a++)
        for (int i = 0; i < count; i += COP_LANES) {
            const cop_vec g = cop_load_some(outputs[a] + i, count - i);
            cop_store_some(outputs[a] + i, cop_select(0 * g == 0, g, 0.0) + uniform[a], count - i);
        }
}

void cop_find_acceleration(const cop_config *config, cop_arrangement arrangement,
                           const double *const x[3], int count, double *acceleration,
                           ptrdiff_t stride)
{
    const double *uniform = config->equations.gravity;
    if (config->forcing.potential != NULL && !config->forcing.potential_moves)
        follow_formula(config, arrangement, x, count, uniform, acceleration, stride);
    else
        for (int a = 0; a < config->grid.dim; a++)
            for (int i = 0; i < count; i++)
                acceleration[a * stride + i] = uniform[a];
    for (int i = 0; config->problem->potential != NULL && i < count; i++) {
        const int across = arrangement == COP_IN_A_ROW ? 0 : i;
        double gradient[3] = {0};
        config->problem->potential(&config->setup, (double[]){x[0][i], x[1][across], x[2][across]},
                                   gradient);
        for (int a = 0; a < config->grid.dim; a++)
            acceleration[a * stride + i] -= isfinite(gradient[a]) ? gradient[a] : 0;
    }
}

static void add_row(double *sum, const double *part, int count)
{
    for (int i = 0; i < count; i += COP_LANES)
        cop_store(sum + i, cop_load(sum + i) + cop_load(part + i));
}

static void add_formulas(const cop_config *config, cop_arrangement arrangement,
                         const double *const *inputs, const cop_source_points *points)
{
    const cop_forcing_config *forcing = &config->forcing;
    cop_point_values rates;
    double *outputs[COP_MAX_VARS];
    for (int r = 0; r < forcing->rated_count; r++)
        outputs[r] = rates.of[r];
    cop_evaluate(forcing->rates[arrangement], inputs, points->count, outputs);
    for (int r = 0; r < forcing->rated_count; r++)
        add_row(points->rate + forcing->rated[r] * points->stride, rates.of[r], points->count);
}

static void add_moving_potential(const cop_config *config, cop_arrangement arrangement,
                                 const double *const *inputs, const cop_source_points *points)
{
    cop_point_values acceleration, conserved;
    const size_t count = (size_t)points->count;
    follow_formula(config, arrangement, inputs, points->count, (double[3]){0}, acceleration.of[0],
                   points->stride);
    config->kernels->to_conserved(&config->equations, points->primitive, conserved.of[0],
                                  points->stride, count);
    config->kernels->add_force(&config->equations, acceleration.of[0], conserved.of[0],
                               points->rate, points->stride, count);
}

void cop_add_sources(const cop_config *config, cop_arrangement arrangement,
                     const cop_source_points *points)
{
    const double *inputs[COP_INPUT_COUNT] = {points->x[0], points->x[1], points->x[2],
                                             &points->time};
    for (int v = 0; v < config->equations.nvar; v++)
        inputs[COP_VARIABLE_INPUT + v] = points->primitive + v * points->stride;
    if (config->forcing.rated_count > 0)
        add_formulas(config, arrangement, inputs, points);
    if (config->forcing.potential_moves)
        add_moving_potential(config, arrangement, inputs, points);
    if (config->problem->source != NULL)
        config->problem->source(&config->setup, points);
}

void cop_find_rates(const cop_config *config, const cop_points *points, cop_point_values *rates)
{
    const cop_equations *equations = &config->equations;
    const size_t count = (size_t)points->count;
    for (int v = 0; v < equations->nvar; v++)
        memset(rates->of[v], 0, count * sizeof(double));
    if (config->kernels->add_source != NULL)
        config->kernels->add_source(equations, points->conserved[0], rates->of[0], COP_POINTS,
                                    count);
    if (!config->forcing.has_source)
        return;
    cop_point_values primitive;
    config->kernels->to_primitive(equations, points->conserved[0], primitive.of[0], COP_POINTS,
                                  count);
    cop_add_sources(config, COP_SCATTERED,
                    &(cop_source_points){points->count,
                                         COP_POINTS,
                                         {points->x[0], points->x[1], points->x[2]},
                                         points->time,
                                         primitive.of[0],
                                         rates->of[0]});
}
