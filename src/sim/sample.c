#include "src/sim/sample.h"

#include "amr/mesh.h"
#include "amr/transfer.h"
#include "base/vec.h"
#include "src/sim/arrays.h"

#include <string.h>

enum { MOST_POINTS = 8, BATCH = COP_STRIP_COLUMNS, COLUMNS = MOST_POINTS * BATCH + COP_LANES };

/* A line of cells. Two points per axis, at +-sqrt(2c) h from a cell's centre, give
 * U + c h^2 laplacian(U) to fourth order. */
typedef struct {
    const cop_config *config;
    int level, points;
    double reach[3];
    int along, count, first, column; /* `column` is the line's, if it runs across x */
    double place[BATCH];             /* of the cells along the line */
    double x[MOST_POINTS][3];        /* of the points, across it */
    double primitive[COP_MAX_VARS][COLUMNS], conserved[COP_MAX_VARS][COLUMNS]; /* point, cell */
} line;

static void start_line(line *cells, const cop_config *config, int level, int along, int first,
                       int count)
{
    const cop_grid *grid = &config->grid;
    bool means = level < grid->max_level;
    double offset = means ? sqrt(2 * cop_mean_weight(grid, level)) : 0;
    cells->config = config;
    cells->level = level;
    cells->points = means ? 1 << grid->dim : 1;
    cells->along = along;
    cells->count = count;
    cells->first = first;
    for (int a = 0; a < 3; a++)
        cells->reach[a] = a < grid->dim ? offset * cop_cell_width(grid, level, a) : 0;
    for (int i = 0; i < count; i++)
        cells->place[i] = cop_cell_centre(grid, level, along, first + i);
}

static double offset_of(const line *cells, int point, int axis)
{
    return point >> axis & 1 ? cells->reach[axis] : -cells->reach[axis];
}

/* Moves the line sideways so that it passes through `cell`. */
static void move_line(line *cells, const int cell[3])
{
    cells->column = cell[0];
    for (int a = 0; a < 3; a++) {
        double centre = cop_cell_centre(&cells->config->grid, cells->level, a, cell[a]);
        for (int point = 0; point < cells->points; point++)
            cells->x[point][a] = centre + offset_of(cells, point, a);
    }
}

static const double *position(line *cells, int i, int point)
{
    cells->x[point][cells->along] = cells->place[i] + offset_of(cells, point, cells->along);
    return cells->x[point];
}

/* Takes off what rounding has put beyond [0, 1]. Anything more stays, to be refused. */
static double tidy_scalar(double value)
{
    const double slack = 1e-12;
    return value < 0 && value >= -slack ? 0 : value > 1 && value <= 1 + slack ? 1 : value;
}

/* For an initialiser, GCC starts a string instruction that takes longer than most problems do. */
COP_INLINE void clear_state(double primitive[COP_MAX_VARS])
{
    _Static_assert(COP_MAX_VARS % COP_LANES == 0, "whole vectors must cover a state");
    COP_EACH (n, COP_MAX_VARS / COP_LANES)
        cop_store(primitive + (ptrdiff_t)n * COP_LANES, (cop_vec){0});
}

COP_INLINE void put(line *cells, int i, int point, const double *primitive)
{
    const cop_equations *equations = &cells->config->equations;
    const int own = equations->nvar - equations->carried, column = point * cells->count + i;
    for (int v = 0; v < own; v++)
        cells->primitive[v][column] = primitive[v];
    for (int v = own; v < equations->nvar; v++)
        cells->primitive[v][column] = tidy_scalar(primitive[v]);
}

/* What the mean by volume of the four points of cell i in r-z has beyond their plain mean. */
static double tilt_of(const line *cells, int i, const double *values)
{
    const cop_metric metric = cop_level_metric(&cells->config->grid, cells->level, 0);
    const double r = cop_radius_of(metric, cells->along == 0 ? cells->first + i : cells->column);
    const ptrdiff_t next = cells->count;
    return 0.25 * sqrt(2 * metric.mean_weight) / r *
           ((values[next] - values[0]) + (values[3 * next] - values[2 * next]));
}

/* Stores the conserved means of the line's cells, `step` apart. */
static void store_means(line *cells, double *means, ptrdiff_t step, ptrdiff_t var)
{
    const cop_config *config = cells->config;
    const ptrdiff_t count = cells->count;
    const double weight = 1.0 / cells->points;
    const bool tilted = cells->points > 1 && config->grid.geometry != COP_CARTESIAN;
    config->kernels->to_conserved(&config->equations, cells->primitive[0], cells->conserved[0],
                                  COLUMNS, (size_t)(count * cells->points));
    for (int v = 0; v < config->equations.nvar; v++)
        for (ptrdiff_t i = 0; i < count; i++) {
            const double *values = &cells->conserved[v][i];
            double sum = cells->points == 1 ? values[0] : cop_square_sum(values, count, 2 * count);
            if (cells->points == MOST_POINTS)
                sum += cop_square_sum(values + 4 * count, count, 2 * count);
            means[v * var + i * step] =
                sum * weight + (tilted ? tilt_of(cells, (int)i, values) : 0) + 0.0; /* never -0 */
        }
}

/* The exact solution if `time` is given, otherwise the initial data. */
static void sample_line(line *cells, const double *time)
{
    const cop_config *config = cells->config;
    for (int i = 0; i < cells->count; i++)
        for (int point = 0; point < cells->points; point++) {
            double primitive[COP_MAX_VARS];
            clear_state(primitive);
            if (time != NULL)
                config->problem->exact(&config->setup, position(cells, i, point), *time, primitive);
            else
                config->problem->initial(&config->setup, position(cells, i, point), primitive);
            put(cells, i, point, primitive);
        }
}

static void sample_patch(const cop_config *config, cop_key key, const double *time, double *out)
{
    const cop_box box = cop_key_cells(&config->grid, key);
    const cop_field patch = cop_patch_field(&config->grid, out);
    line cells;
    for (int i = box.lo[0]; i < box.hi[0]; i += BATCH) {
        start_line(&cells, config, key.level, 0, i, cop_min_int(BATCH, box.hi[0] - i));
        COP_FOR_ROWS (box, j, k) {
            move_line(&cells, (int[]){i, j, k});
            sample_line(&cells, time);
            store_means(&cells, cop_field_at(patch, 0, i - box.lo[0], j - box.lo[1], k - box.lo[2]),
                        1, patch.var);
        }
    }
}

void cop_sample_initial(const cop_config *config, cop_key key, double *conserved)
{
    sample_patch(config, key, NULL, conserved);
}

void cop_sample_exact(const cop_config *config, cop_key key, double time, double *conserved)
{
    sample_patch(config, key, &time, conserved);
}

static cop_boundary boundary_point(const cop_config *config, const cop_strip *strip,
                                   const double x[3], double *primitive)
{
    const cop_problem *problem = config->problem;
    if (problem->boundary != NULL)
        return problem->boundary(&config->setup, strip->axis, strip->side, x, strip->time,
                                 primitive);
    if (config->setup.has_exact)
        problem->exact(&config->setup, x, strip->time, primitive);
    else
        problem->initial(&config->setup, x, primitive);
    return COP_PROBLEM;
}

/* Samples those points of cell i that have a state. Returns the rule at the first that has none. */
static cop_boundary sample_ghost(line *cells, const cop_strip *strip, int i)
{
    cop_boundary rule = COP_PROBLEM;
    for (int point = 0; point < cells->points; point++) {
        double primitive[COP_MAX_VARS];
        clear_state(primitive);
        cop_boundary kind =
            boundary_point(cells->config, strip, position(cells, i, point), primitive);
        if (kind == COP_PROBLEM)
            put(cells, i, point, primitive);
        else if (rule == COP_PROBLEM)
            rule = kind;
    }
    return rule;
}

/* The layer at the boundary decides each column's rule. A point further out that has no state
 * keeps that of the layer before. */
static void sample_strip(const cop_config *config, const cop_strip *strip, cop_boundary *kinds)
{
    const int axis = strip->axis, along = cop_strip_axis(axis);
    const cop_box box = strip->cells;
    line cells;
    start_line(&cells, config, strip->level, along, box.lo[along], cop_box_extent(box, along));
    for (int v = 0; v < cells.config->equations.nvar; v++)
        memset(cells.primitive[v], 0, (size_t)cells.points * (size_t)cells.count * sizeof(double));
    for (int layer = 0; layer < cop_box_extent(box, axis); layer++) {
        int cell[3] = {box.lo[0], box.lo[1], box.lo[2]}, local[3] = {0};
        local[axis] = strip->side ? layer : cop_box_extent(box, axis) - 1 - layer;
        cell[axis] += local[axis];
        move_line(&cells, cell);
        bool any = false;
        for (int i = 0; i < cells.count; i++) {
            if (layer == 0)
                kinds[i] = sample_ghost(&cells, strip, i);
            else if (kinds[i] == COP_PROBLEM)
                sample_ghost(&cells, strip, i);
            any = any || kinds[i] == COP_PROBLEM;
        }
        if (!any)
            return;
        store_means(&cells, cop_field_from(strip->out, local).data, along == 0 ? 1 : strip->out.row,
                    strip->out.var);
    }
}

bool cop_inflow_may_surprise(const cop_config *config)
{
    bool used = false;
    for (int f = 0; f < 2 * config->grid.dim; f++)
        used = used || config->grid.boundary[f / 2][f % 2] == COP_PROBLEM;
    return used && !config->setup.plain_boundary &&
           (config->problem->boundary != NULL || config->setup.has_exact);
}

void cop_sample_inflow(const cop_config *config, int level, int axis, int side, cop_box layer,
                       double time, double *values)
{
    const cop_strip strip = {level, axis, side, .time = time};
    const size_t cells = cop_box_cells(layer), nvar = (size_t)config->equations.nvar;
    COP_FOR_BOX (layer, i, j, k) {
        const int cell[3] = {i, j, k};
        double x[3], primitive[COP_MAX_VARS];
        clear_state(primitive);
        for (int a = 0; a < 3; a++)
            x[a] = cop_cell_centre(&config->grid, level, a, cell[a]);
        const cop_boundary kind = boundary_point(config, &strip, x, primitive);
        for (size_t v = 0; v < nvar; v++)
            values[v * cells] = kind == COP_PROBLEM ? primitive[v] : 0;
        values[nvar * cells] = kind == COP_PROBLEM ? 0 : kind == COP_REFLECT ? 1 : -1;
        values++;
    }
}

void cop_sample_boundary(const void *context, const cop_strip *strip, cop_boundary *kinds)
{
    const cop_config *config = context;
    if (config->arrays != NULL)
        cop_arrays_boundary(config->arrays, strip, kinds);
    else
        sample_strip(config, strip, kinds);
}
