/* Sources S(U, x, t): the system's own, and the step's. They are sampled along the Taylor path of
 * U, and only at times within the step, so one that switches on is never extrapolated. */
#ifndef COP_INTEGRATORS_KERNEL_SOURCES_H
#define COP_INTEGRATORS_KERNEL_SOURCES_H

#include "integrators/kernel/regions.h"

/* One value of each variable for the cells of a row, with its halo. */
typedef cop_vec cop_row[COP_WHOLE_VARS][COP_RING_ROW / COP_LANES];

/* Where the source is wanted in each cell. */
typedef struct {
    double time; /* in units of the step */
    int degree;  /* of the path to that time */
    int axis;
    double offset; /* from the centre along that axis, in cells */
} cop_source_node;

COP_INLINE cop_vec cop_path_value(cop_cursor at, cop_source_node node, int v)
{
    const double t = node.time;
    const cop_vec u = cop_ring_get(at, COP_RING_U, v);
    if (node.degree == 0)
        return u;
    const cop_vec a = cop_ring_get(at, COP_RING_A, v);
    if (node.degree == 1)
        return cop_fma(t, a, u);
    const cop_vec b = cop_ring_get(at, COP_RING_B, v);
    cop_vec change = cop_fma(t * t / 2, b, t * a);
    if (node.degree == 3) { /* the mean has C / 24 */
        cop_vec rest = cop_ring_get(at, COP_RING_MEAN, v) - u;
        change = cop_fma(4 * t * t * t, rest - cop_fma(1.0 / 6, b, 0.5 * a), change);
    }
    return u + change;
}

/* The state at a node. Where that is not admissible, as beside a shock, it is the cell's own. */
COP_INLINE void cop_node_state(cop_cursor at, cop_source_node node, cop_whole_state u)
{
    const cop_law *eq = &at.sweep->law;
    COP_FOR_WHOLE (eq, v)
        u[v] = cop_path_value(at, node, v);
    if (node.offset != 0)
        COP_FOR_WHOLE (eq, v) {
            cop_vec slope = cop_twice_delta3(at, node.axis, COP_RING_U, v);
            if (node.degree == 3)
                slope = cop_fma(node.time, cop_twice_delta3(at, node.axis, COP_RING_A, v), slope);
            u[v] = cop_fma(node.offset / 2, slope, u[v]);
        }
    const cop_mask sound = cop_is_sound(eq, u);
    if (!cop_all(sound))
        COP_FOR_WHOLE (eq, v)
            u[v] = cop_select(sound, u[v], cop_ring_get(at, COP_RING_U, v));
}

/* Lets the step's source add to the rates of `count` cells from the cursor on. */
static void cop_call_source(cop_cursor at, int count, cop_source_node node, cop_row primitive,
                            cop_row rate)
{
    const cop_step *step = at.sweep->step;
    const int padded = (count + COP_LANES - 1) / COP_LANES * COP_LANES;
    _Alignas(cop_vec) double x[3][COP_RING_ROW];
    for (int a = 0; a < 3; a++) {
        const double offset = a == node.axis ? node.offset * step->width[a] : 0;
        const double *centre =
            a < COP_DIM ? step->centre[a] + at.sweep->box.lo[a] + cop_index_along(at, a) : NULL;
        for (int i = 0; i < padded; i += COP_LANES) {
            cop_vec place =
                a == 0 ? cop_load_some(centre + i, count - i) : cop_splat(centre ? *centre : 0.0);
            cop_store(&x[a][i], place + offset);
        }
    }
    const cop_source_points points = {.count = count,
                                      .stride = COP_RING_ROW,
                                      .x = {x[0], x[1], x[2]},
                                      .time = step->time + node.time * step->dt,
                                      .primitive = (const double *)primitive,
                                      .rate = (double *)rate};
    step->source(step->source_context, &points);
}

/* The source at one node of `count` cells from the cursor on. */
static void cop_source_at_node(cop_cursor first, int count, cop_source_node node, cop_row rate)
{
    const cop_law *eq = &first.sweep->law;
    const bool calls = first.sweep->step->source != NULL;
    cop_row primitive;
    cop_cursor at = first;
    for (int n = 0; n * COP_LANES < count; n++, at.i += COP_LANES) {
        cop_whole_state u, w, s;
        cop_node_state(at, node, u);
        cop_own_source(eq, u, s);
        COP_FOR_WHOLE (eq, v)
            rate[v][n] = s[v];
        if (!calls)
            continue;
        cop_to_primitive(eq, u, w);
        COP_FOR_WHOLE (eq, v)
            primitive[v][n] = w[v];
    }
    if (calls)
        cop_call_source(first, count, node, primitive, rate);
}

/* The mean of the source over each cell, S + c h^2 laplacian(S), from two points on each axis. */
static void cop_source_over_cells(cop_cursor first, int count, cop_source_node node, cop_row rate)
{
    const cop_sweep *sw = first.sweep;
    if (sw->mean_weight == 0) {
        cop_source_at_node(first, count, node, rate);
        return;
    }
    cop_row side[2];
    for (node.axis = 0; node.axis < COP_DIM; node.axis++) {
        for (int s = 0; s < 2; s++) {
            node.offset = (2 * s - 1) * sqrt(2 * COP_DIM * sw->mean_weight);
            cop_source_at_node(first, count, node, side[s]);
        }
        for (int v = 0; v < COP_VARS(&sw->law); v++)
            for (int n = 0; n * COP_LANES < count; n++) {
                const cop_vec pair = (side[0][v][n] + side[1][v][n]) * (0.5 / COP_DIM);
                rate[v][n] = node.axis == 0 ? pair : rate[v][n] + pair;
            }
    }
}

/* A sum of dt S at some times, and of the derivatives of dt S that are already known. */
typedef struct {
    int degree, nodes;
    double time[2], weight[2];
    int known;
    double known_weight[2];
} cop_source_rule;

COP_STAGE void cop_sum_sources(const cop_sweep *sw, cop_reach shape, const cop_source_rule *rule,
                               int ring, int slab)
{
    for (int j = -cop_row_halo(shape); j < cop_row_count(sw) + cop_row_halo(shape); j++) {
        const int reach = cop_row_reach(sw, shape, j, slab), count = sw->cells[0] + 2 * reach;
        if (reach < 0)
            continue;
        cop_cursor at = cop_cursor_at(sw, -reach, j, slab);
        cop_row rate[2];
        for (int k = 0; k < rule->nodes; k++)
            cop_source_over_cells(at, count, (cop_source_node){rule->time[k], rule->degree, 0, 0},
                                  rate[k]);
        for (int n = 0; n * COP_LANES < count; n++, at.i += COP_LANES)
            COP_FOR_WHOLE (&sw->law, v) {
                cop_vec sum = cop_splat(0.0);
                for (int k = 0; k < rule->nodes; k++)
                    sum = cop_fma(rule->weight[k] * sw->dt, rate[k][v][n], sum);
                for (int k = 0; k < rule->known; k++)
                    sum = cop_fma(rule->known_weight[k], cop_ring_get(at, COP_RING_S + k, v), sum);
                cop_ring_put(at, ring, v, sum);
            }
    }
}

/* dt times the source's time derivative of this order, where U's next one is wanted. */
static void cop_derive_sources(const cop_sweep *sw, int order, int slab)
{
    static const cop_source_rule rules[] = {
        {0, 1, {0}, {1}, 0, {0}},
        {1, 2, {1.0 / 3, 2.0 / 3}, {6, -1.5}, 1, {-4.5}},
        {2, 1, {2.0 / 3}, {4.5}, 2, {-4.5, -3}},
    };
    if (sw->sourced)
        cop_sum_sources(sw, (cop_reach){3, 2 - order}, &rules[order], COP_RING_S + order, slab);
}

/* What the source adds in the step: by Gauss's rule, or in a forward Euler step from its start. */
static void cop_average_sources(const cop_sweep *sw, int slab)
{
    static const cop_source_rule start = {0, 1, {0}, {1}, 0, {0}};
    static const cop_source_rule gauss = {3,          2, {0.21132486540518712, 0.78867513459481288},
                                          {0.5, 0.5}, 0, {0}};
    if (sw->sourced)
        cop_sum_sources(sw, (cop_reach){0, 0},
                        cop_is_single_step(sw->scheme.integrator) ? &gauss : &start, COP_RING_GAIN,
                        slab);
}

#endif
