/* A cell with few finest cells takes their mean. Any other takes its children's quadratures if they
 * agree with its own, and else their means, so the work gathers at jumps. */
#include "src/sim/equilibrium_means.h"

#include "amr/transfer.h"
#include "base/memory.h"
#include "problems/formula_set.h"

#include <stdlib.h>

enum { MOST_HALVINGS = 9, MOST_POINTS = 1 << MOST_HALVINGS, NODES = 5, CHILDREN = 8 };

typedef struct {
    const cop_config *config;
    int nvar;
    int varies[3], axes; /* 1 along the axes that matter, and their number */
    /* A lattice of points, and its dense array of states. */
    int count[3];
    double place[3][MOST_POINTS];
    double primitive[COP_MAX_VARS][MOST_POINTS], values[COP_MAX_VARS][MOST_POINTS];
} sampler;

static int sample_lattice(sampler *s)
{
    double x[3][MOST_POINTS], *outputs[COP_MAX_VARS];
    const cop_box all = {{0}, {s->count[0], s->count[1], s->count[2]}};
    int points = 0;
    COP_FOR_BOX (all, i, j, k) {
        x[0][points] = s->place[0][i];
        x[1][points] = s->place[1][j];
        x[2][points++] = s->place[2][k];
    }
    for (int v = 0; v < s->nvar; v++)
        outputs[v] = s->primitive[v];
    const double *inputs[COP_INPUT_COUNT] = {x[0], x[1], x[2]};
    cop_evaluate(s->config->forcing.equilibrium, inputs, points, outputs);
    s->config->kernels->to_conserved(&s->config->equations, s->primitive[0], s->values[0],
                                     MOST_POINTS, (size_t)points);
    return points;
}

/* Restricts a dense cube of 2^depth values along each axis that matters to its first value, with
 * the bits that the mesh's own restriction gives. */
static double restrict_fully(const sampler *s, double *values, int depth)
{
    for (; depth > 0; depth--) {
        const ptrdiff_t row = 1 << depth * s->varies[0], plane = row << depth * s->varies[1];
        const ptrdiff_t step[3] = {s->varies[0], row * s->varies[1], plane * s->varies[2]};
        cop_box coarse = {0};
        for (int a = 0; a < 3; a++)
            coarse.hi[a] = 1 << (depth - 1) * s->varies[a];
        double *to = values;
        COP_FOR_BOX (coarse, i, j, k) {
            const double *from = values + 2 * (i + j * row + k * plane);
            *to++ = 0.125 * (cop_square_sum(from, step[0], step[1]) +
                             cop_square_sum(from + step[2], step[0], step[1]));
        }
    }
    return values[0] + 0.0; /* never -0 */
}

static void sum_finest(sampler *s, int level, const int cell[3], double *mean)
{
    const cop_grid *grid = &s->config->grid;
    const int depth = cop_max_int(grid->max_level - level, 0);
    for (int a = 0; a < 3; a++) {
        s->count[a] = 1 << depth * s->varies[a];
        for (int n = 0; n < s->count[a]; n++)
            s->place[a][n] = cop_cell_centre(grid, level + depth, a, cell[a] * s->count[a] + n);
    }
    sample_lattice(s);
    for (int v = 0; v < s->nvar; v++)
        mean[v] = restrict_fully(s, s->values[v], depth);
}

/* Lobatto's rule for the mean of 2^depth points across a cell of width 1. It is exact to degree 7,
 * and holds the outermost points, so that no jump can hide beyond its nodes. */
typedef struct {
    double node[NODES], outer_weight, inner_weight;
} rule;

static rule rule_for(int depth)
{
    const double e = ldexp(1, -2 * depth), m2 = (1 - e) / 12, m4 = (1 - e) * (3 - 7 * e) / 240;
    const double m6 = (1 - e) * (3 - 18 * e + 31 * e * e) / 1344;
    const double edge = 0.5 - ldexp(0.5, -depth), outer = edge * edge;
    const double inner = (outer * m4 - m6) / (outer * m2 - m4);
    const double inner_weight = (outer * m2 - m4) / (2 * inner * (outer - inner));
    return (rule){{-edge, -sqrt(inner), 0, sqrt(inner), edge},
                  (m2 / 2 - inner_weight * inner) / outer,
                  inner_weight};
}

/* Also raises `size` to the largest value met. */
static void integrate(sampler *s, int level, const int cell[3], double *mean, double *size)
{
    const cop_grid *grid = &s->config->grid;
    const rule r = rule_for(grid->max_level - level);
    for (int a = 0; a < 3; a++) {
        s->count[a] = s->varies[a] ? NODES : 1;
        for (int n = 0; n < s->count[a]; n++)
            s->place[a][n] = cop_coordinate(grid, level, a, cell[a] + 0.5) +
                             r.node[n] * cop_cell_width(grid, level, a);
    }
    const int points = sample_lattice(s);
    for (int v = 0; v < s->nvar; v++) {
        double *values = s->values[v];
        for (int n = 0; n < points; n++)
            size[v] = fabs(values[n]) > size[v] ? fabs(values[n]) : size[v];
        for (int left = points / NODES; left > 0; left /= NODES)
            for (ptrdiff_t n = 0; n < left; n++) {
                const double *f = values + NODES * n;
                values[n] = f[2] + (r.outer_weight * ((f[0] + f[4]) - 2 * f[2]) +
                                    r.inner_weight * ((f[1] + f[3]) - 2 * f[2]));
            }
        mean[v] = values[0];
    }
}

/* The mean of the children's quadratures, or with `size` NULL of their exact means. */
static void join_children(sampler *s, int level, const int cell[3], double *mean, double *size);

// NOLINTNEXTLINE(misc-no-recursion): no deeper than the mesh.
static void find_mean(sampler *s, int level, const int cell[3], double *mean)
{
    if ((s->config->grid.max_level - level) * s->axes <= MOST_HALVINGS) {
        sum_finest(s, level, cell, mean);
        return;
    }
    double own[COP_MAX_VARS], size[COP_MAX_VARS] = {0};
    integrate(s, level, cell, own, size);
    join_children(s, level, cell, mean, size);
    bool differs = false; /* the children's error is 256 times less than the difference */
    for (int v = 0; v < s->nvar; v++)
        differs = differs || fabs(own[v] - mean[v]) > 0x1p-44 * size[v];
    if (differs)
        join_children(s, level, cell, mean, NULL);
}

// NOLINTNEXTLINE(misc-no-recursion)
static void join_children(sampler *s, int level, const int cell[3], double *mean, double *size)
{
    double family[COP_MAX_VARS][CHILDREN] = {0};
    const cop_box children = {{0}, {1 + s->varies[0], 1 + s->varies[1], 1 + s->varies[2]}};
    int number = 0;
    COP_FOR_BOX (children, i, j, k) {
        const int child[3] = {2 * cell[0] + i, 2 * cell[1] + j, 2 * cell[2] + k};
        if (size != NULL)
            integrate(s, level + 1, child, mean, size);
        else
            find_mean(s, level + 1, child, mean);
        for (int v = 0; v < s->nvar; v++)
            family[v][number] = mean[v];
        number++;
    }
    for (int v = 0; v < s->nvar; v++)
        mean[v] = restrict_fully(s, family[v], 1);
}

void cop_average_equilibrium(const cop_config *config, int level, cop_box box, cop_field out)
{
    sampler *s = cop_alloc(1, sizeof *s);
    s->config = config;
    s->nvar = config->equations.nvar;
    for (int a = 0; a < 3; a++)
        s->axes += s->varies[a] = config->forcing.equilibrium_varies[a];
    const cop_box cells = cop_box_from(box, box.lo);
    COP_FOR_BOX (cells, i, j, k) {
        const int like[3] = {i * s->varies[0], j * s->varies[1], k * s->varies[2]};
        const bool is_new = like[0] == i && like[1] == j && like[2] == k;
        double mean[COP_MAX_VARS];
        if (is_new)
            find_mean(s, level, (int[]){box.lo[0] + i, box.lo[1] + j, box.lo[2] + k}, mean);
        for (int v = 0; v < s->nvar; v++)
            *cop_field_at(out, v, i, j, k) =
                is_new ? mean[v] : *cop_field_at(out, v, like[0], like[1], like[2]);
    }
    free(s);
}
