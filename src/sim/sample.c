#include "src/sim/sample.h"

#include "amr/transfer.h"

#include <string.h>

enum { MOST_POINTS = 8, BATCH = 16, COLUMNS = MOST_POINTS * BATCH };

/* Two points per axis, at +-sqrt(2c) h, give U + c h^2 laplacian(U) to fourth order. */
typedef struct {
    const cop_config *config;
    int points;
    double reach[3];
    double primitive[COP_MAX_VARS][COLUMNS], conserved[COP_MAX_VARS][COLUMNS];
} quadrature;

static void prepare(quadrature *rule, const cop_config *config, int level)
{
    const cop_grid *grid = &config->grid;
    bool means = level < grid->max_level;
    rule->config = config;
    rule->points = means ? 1 << grid->dim : 1;
    for (int a = 0; a < 3; a++)
        rule->reach[a] = means && a < grid->dim ? sqrt(2 * cop_mean_weight(grid, level)) *
                                                      cop_cell_width(grid, level, a)
                                                : 0;
}

static void locate(const quadrature *rule, const double centre[3], int point, double x[3])
{
    for (int a = 0; a < 3; a++)
        x[a] = centre[a] + (point >> a & 1 ? rule->reach[a] : -rule->reach[a]);
}

static void put(quadrature *rule, int column, const double *primitive)
{
    for (int v = 0; v < rule->config->equations.nvar; v++)
        rule->primitive[v][column] = primitive[v];
}

/* Turns the points of `count` cells into their conserved means. */
static void average(quadrature *rule, int count, double *means, ptrdiff_t stride)
{
    const cop_config *config = rule->config;
    config->kernels->to_conserved(&config->equations, rule->primitive[0], rule->conserved[0],
                                  COLUMNS, (size_t)count * (size_t)rule->points);
    for (int v = 0; v < config->equations.nvar; v++)
        for (ptrdiff_t i = 0; i < count; i++) {
            const double *values = &rule->conserved[v][i * rule->points];
            double sum = rule->points == 1 ? values[0] : cop_square_sum(values, 1, 2);
            if (rule->points == MOST_POINTS)
                sum += cop_square_sum(values + 4, 1, 2);
            means[v * stride + i] = sum / rule->points + 0.0; /* never -0 */
        }
}

static void centre_of(const cop_grid *grid, int level, const int cell[3], double centre[3])
{
    for (int a = 0; a < 3; a++)
        centre[a] = cop_coordinate(grid, level, a, cell[a] + 0.5);
}

/* The exact solution if `time` is given, otherwise the initial data. */
static void sample_patch(const cop_config *config, cop_key key, const double *time, double *out)
{
    const cop_grid *grid = &config->grid;
    quadrature rule;
    prepare(&rule, config, key.level);
    int waiting = 0;
    cop_box cells = cop_key_cells(grid, key);
    ptrdiff_t stride = (ptrdiff_t)cop_patch_cells(grid);
    COP_FOR_BOX (cells, i, j, k) {
        double centre[3], x[3];
        centre_of(grid, key.level, (int[]){i, j, k}, centre);
        for (int point = 0; point < rule.points; point++) {
            double primitive[COP_MAX_VARS] = {0};
            locate(&rule, centre, point, x);
            if (time != NULL)
                config->problem->exact(&config->setup, x, *time, primitive);
            else
                config->problem->initial(&config->setup, x, primitive);
            put(&rule, waiting * rule.points + point, primitive);
        }
        if (++waiting == BATCH) { /* which divides the cells of any patch */
            average(&rule, BATCH, out, stride);
            out += BATCH;
            waiting = 0;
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

static cop_boundary boundary_point(const cop_config *config, int axis, int side, const double x[3],
                                   double time, double primitive[COP_MAX_VARS])
{
    const cop_problem *problem = config->problem;
    memset(primitive, 0, COP_MAX_VARS * sizeof *primitive);
    if (problem->boundary != NULL)
        return problem->boundary(&config->setup, axis, side, x, time, primitive);
    if (config->setup.has_exact)
        problem->exact(&config->setup, x, time, primitive);
    else
        problem->initial(&config->setup, x, primitive);
    return COP_PROBLEM;
}

/* The centre decides the rule, and stands in for points that fall under another. */
cop_boundary cop_sample_boundary(const cop_config *config, int level, const int cell[3], int axis,
                                 int side, double time, double *conserved)
{
    double centre[3], x[3], middle[COP_MAX_VARS], primitive[COP_MAX_VARS];
    centre_of(&config->grid, level, cell, centre);
    cop_boundary kind = boundary_point(config, axis, side, centre, time, middle);
    if (kind != COP_PROBLEM)
        return kind;
    quadrature rule;
    prepare(&rule, config, level);
    for (int point = 0; point < rule.points; point++) {
        locate(&rule, centre, point, x);
        bool given = rule.points > 1 &&
                     boundary_point(config, axis, side, x, time, primitive) == COP_PROBLEM;
        put(&rule, point, given ? primitive : middle);
    }
    average(&rule, 1, conserved, 1);
    return COP_PROBLEM;
}
