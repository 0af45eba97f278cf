/* The time-averaged flux as Lee, Lee and Reyes write it, term by term: the reference for the nested
 * form. Time is in units of the step and length in cells, so `div` is dt (div F - S) = -A. */
#ifndef COP_INTEGRATORS_KERNEL_EXPANDED_H
#define COP_INTEGRATORS_KERNEL_EXPANDED_H

#include "integrators/kernel/contraction.h"
#include "integrators/kernel/taylor.h"

/* A quantity with its derivatives in space. */
typedef struct {
    cop_state value, x[COP_DIM], xx[COP_DIM][COP_DIM];
} cop_jet;

typedef struct {
    cop_cursor at;
    cop_jet u, div;
    cop_state div_t, div_tx[COP_DIM], div_tt;
} cop_expansion;

/* sum += factor * (a derivative of the term) . (as many vectors as follow) */
#define COP_ADD_TERM(sum, factor, term, ...)                                                       \
    cop_add_contraction(&e->at.sweep->law, term, e->u.value, factor,                               \
                        sizeof((const cop_vec *[]){__VA_ARGS__}) / sizeof(cop_vec *),              \
                        (const cop_vec *[]){__VA_ARGS__}, sum)

static void cop_get_jet(cop_cursor at, int ring, double sign, cop_jet *q)
{
    for (int v = 0; v < COP_NVAR + COP_CARRIES; v++) {
        q->value[v] = sign * cop_ring_get(at, ring, v);
        for (int a = 0; a < COP_DIM; a++) {
            q->x[a][v] = sign / 12 * cop_twelve_delta5(at, a, ring, v);
            q->xx[a][a][v] = sign / 12 *
                             (16 * cop_second_difference(at, a, 1, ring, v) -
                              cop_second_difference(at, a, 2, ring, v));
            for (int b = 0; b < a; b++) {
                cop_cursor up = cop_shifted(at, a, 1), down = cop_shifted(at, a, -1);
                cop_vec even =
                    cop_ring_beside(up, b, 1, ring, v) + cop_ring_beside(down, b, -1, ring, v);
                cop_vec odd =
                    cop_ring_beside(up, b, -1, ring, v) + cop_ring_beside(down, b, 1, ring, v);
                q->xx[a][b][v] = q->xx[b][a][v] = sign / 4 * (even - odd);
            }
        }
    }
}

/* Sums what each term gives to a derivative of `div`, and clears those parts for the next use. */
static void cop_gather_terms(const cop_sweep *sw, cop_state part[COP_DIM], cop_state sum)
{
    COP_FOR_VARS (v) {
        cop_vec along[COP_DIM];
        COP_FOR_AXES (a)
            along[a] = part[a][v];
        sum[v] = cop_divergence(sw, 1, along);
        COP_FOR_AXES (t)
            part[t][v] = cop_splat(0.0);
    }
}

/* sum += factor * (the term's first, second or third derivative in time) */
static void cop_add_f_t(const cop_expansion *e, int f, double factor, cop_state sum)
{
    COP_ADD_TERM(sum, -factor, f, e->div.value);
}

static void cop_add_f_tt(const cop_expansion *e, int f, double factor, cop_state sum)
{
    COP_ADD_TERM(sum, factor, f, e->div.value, e->div.value);
    COP_ADD_TERM(sum, -factor, f, e->div_t);
}

static void cop_add_f_ttt(const cop_expansion *e, int f, double factor, cop_state sum)
{
    COP_ADD_TERM(sum, -factor, f, e->div.value, e->div.value, e->div.value);
    COP_ADD_TERM(sum, 3 * factor, f, e->div.value, e->div_t);
    COP_ADD_TERM(sum, -factor, f, e->div_tt);
}

/* sum += the term's derivative in time and along the axis x */
static void cop_add_f_tx(const cop_expansion *e, int f, int x, cop_state sum)
{
    COP_ADD_TERM(sum, -1, f, e->u.x[x], e->div.value);
    COP_ADD_TERM(sum, -1, f, e->div.x[x]);
}

/* sum += factor * dt * (the first or second derivative in time of the source and the force) */
static void cop_add_source_term(cop_cursor at, int order, double factor, cop_state sum)
{
    cop_state rate = {0};
    cop_add_source_rate(at, order, rate);
    cop_displace(sum, factor, rate, sum);
}

static void cop_find_div_t(cop_expansion *e, cop_state part[COP_DIM])
{
    for (int y = 0; y < COP_DIM; y++)
        cop_add_f_tx(e, y, y, part[y]);
    cop_gather_terms(e->at.sweep, part, e->div_t);
    cop_add_source_term(e->at, 1, -1, e->div_t);
}

static void cop_find_div_tx(cop_expansion *e, int x, cop_state part[COP_DIM])
{
    const cop_jet *u = &e->u, *div = &e->div;
    for (int y = 0; y < COP_DIM; y++) {
        COP_ADD_TERM(part[y], -1, y, u->x[x], div->value,
                     u->x[y]); /* the paper misprints this sign */
        COP_ADD_TERM(part[y], -1, y, u->xx[x][y], div->value);
        COP_ADD_TERM(part[y], -1, y, div->x[x], u->x[y]);
        COP_ADD_TERM(part[y], -1, y, u->x[x], div->x[y]);
        COP_ADD_TERM(part[y], -1, y, div->xx[x][y]);
    }
    cop_gather_terms(e->at.sweep, part, e->div_tx[x]);
    cop_state across = {0};
    cop_add_source_term(cop_shifted(e->at, x, 1), 1, 1, across);
    cop_add_source_term(cop_shifted(e->at, x, -1), 1, -1, across);
    cop_displace(e->div_tx[x], -0.5, across, e->div_tx[x]);
}

static void cop_find_div_tt(cop_expansion *e, cop_state part[COP_DIM])
{
    const cop_jet *u = &e->u, *div = &e->div;
    for (int y = 0; y < COP_DIM; y++) {
        COP_ADD_TERM(part[y], 1, y, div->value, u->x[y], div->value);
        COP_ADD_TERM(part[y], 2, y, div->value, div->x[y]);
        COP_ADD_TERM(part[y], -1, y, u->x[y], e->div_t);
        COP_ADD_TERM(part[y], -1, y, e->div_tx[y]);
    }
    cop_gather_terms(e->at.sweep, part, e->div_tt);
    cop_add_source_term(e->at, 2, -1, e->div_tt);
}

/* The Taylor limiter has already scaled A. Its least factor also scales the higher terms. */
static void cop_expand_at(cop_cursor at)
{
    const bool fourth = at.sweep->scheme.integrator == COP_SFPIF4;
    cop_expansion e = {.at = at};
    cop_state part[COP_DIM] = {0}, here[COP_DIM], a, b, c;
    cop_get_jet(at, COP_RING_U, 1, &e.u);
    cop_get_jet(at, COP_RING_A, -1, &e.div);
    cop_find_div_t(&e, part);
    if (fourth) {
        for (int x = 0; x < COP_DIM; x++)
            cop_find_div_tx(&e, x, part);
        cop_find_div_tt(&e, part);
    }
    cop_vec calm = cop_splat(1.0);
    for (int x = 0; x < COP_DIM && at.sweep->scheme.taylor_limiter; x++)
        calm = cop_min(calm, cop_ring_get(cop_cursor_of_gas(at), COP_RING_CALM, x));
    COP_FOR_VARS (v) {
        a[v] = -e.div.value[v];
        b[v] = -(e.div_t[v] *= calm);
        c[v] = -(e.div_tt[v] *= calm);
    }
    cop_fluxes(&at.sweep->law, e.u.value, here);
    for (int f = 0; f < COP_DIM; f++) {
        cop_add_f_t(&e, f, 1.0 / 2, here[f]);
        cop_add_f_tt(&e, f, 1.0 / 6, here[f]);
        if (fourth)
            cop_add_f_ttt(&e, f, 1.0 / 24, here[f]);
        cop_put_state(at, COP_RING_AVERAGE + f, here[f]);
    }
    cop_keep_path(at, e.u.value, a, b, c);
}

#undef COP_ADD_TERM

COP_STAGE void cop_expand_fluxes(const cop_sweep *sw, int slab)
{
    COP_FOR_STIRRED (at, sw, ((cop_reach){3, 0}), slab)
        cop_expand_at(at);
}

#endif
