/* The time-averaged flux as Lee, Lee and Reyes write it, term by term: the reference for the nested
 * form. Time is in units of the step and length in cells, so `div` is dt (div F - S) = -A. */
#ifndef COP_INTEGRATORS_KERNEL_EXPANDED_H
#define COP_INTEGRATORS_KERNEL_EXPANDED_H

#include "integrators/kernel/contraction.h"
#include "integrators/kernel/taylor.h"

/* A quantity with its derivatives in space. */
typedef struct {
    state value, x[COP_DIM], xx[COP_DIM][COP_DIM];
} jet;

typedef struct {
    const sweep *sweep;
    jet u, div;
    state div_t, div_tx[COP_DIM], div_tt;
} expansion;

/* sum += factor * (a derivative of the term) . (as many vectors as follow) */
#define ADD(sum, factor, term, ...)                                                                \
    add_contraction(&e->sweep->law, term, e->u.value, factor,                                      \
                    sizeof((const cop_vec *[]){__VA_ARGS__}) / sizeof(cop_vec *),                  \
                    (const cop_vec *[]){__VA_ARGS__}, sum)

static void get_jet(cursor at, int ring, double sign, jet *q)
{
    for (int v = 0; v < NVAR(&at.sweep->law); v++) {
        q->value[v] = sign * get(at, ring, v);
        for (int a = 0; a < COP_DIM; a++) {
            q->x[a][v] = sign / 12 * twelve_delta5(at, a, ring, v);
            q->xx[a][a][v] =
                sign / 12 *
                (16 * second_difference(at, a, 1, ring, v) - second_difference(at, a, 2, ring, v));
            for (int b = 0; b < a; b++) {
                cursor up = shifted(at, a, 1), down = shifted(at, a, -1);
                cop_vec even = get_beside(up, b, 1, ring, v) + get_beside(down, b, -1, ring, v);
                cop_vec odd = get_beside(up, b, -1, ring, v) + get_beside(down, b, 1, ring, v);
                q->xx[a][b][v] = q->xx[b][a][v] = sign / 4 * (even - odd);
            }
        }
    }
}

/* Sums what each term gives to a derivative of `div`, and clears those parts for the next use. */
static void gather_terms(const sweep *sw, state part[TERMS], state sum)
{
    FOR_VARS (&sw->law, v) {
        cop_vec along[COP_DIM];
        FOR_AXES (a)
            along[a] = part[a][v];
        sum[v] = divergence(sw, 1, along);
        if (HAS_SOURCE)
            sum[v] -= sw->dt * part[TERMS - 1][v];
        FOR_TERMS (t)
            part[t][v] = cop_splat(0.0);
    }
}

/* sum += factor * (the term's first, second or third derivative in time) */
static void add_f_t(const expansion *e, int f, double factor, state sum)
{
    ADD(sum, -factor, f, e->div.value);
}

static void add_f_tt(const expansion *e, int f, double factor, state sum)
{
    ADD(sum, factor, f, e->div.value, e->div.value);
    ADD(sum, -factor, f, e->div_t);
}

static void add_f_ttt(const expansion *e, int f, double factor, state sum)
{
    ADD(sum, -factor, f, e->div.value, e->div.value, e->div.value);
    ADD(sum, 3 * factor, f, e->div.value, e->div_t);
    ADD(sum, -factor, f, e->div_tt);
}

/* sum += the term's derivative in time and along the axis x */
static void add_f_tx(const expansion *e, int f, int x, state sum)
{
    ADD(sum, -1, f, e->u.x[x], e->div.value);
    ADD(sum, -1, f, e->div.x[x]);
}

static void find_div_t(expansion *e, state part[TERMS])
{
    for (int y = 0; y < COP_DIM; y++)
        add_f_tx(e, y, y, part[y]);
    if (HAS_SOURCE)
        add_f_t(e, SOURCE, 1, part[TERMS - 1]);
    gather_terms(e->sweep, part, e->div_t);
}

static void find_div_tx(expansion *e, int x, state part[TERMS])
{
    const jet *u = &e->u, *div = &e->div;
    for (int y = 0; y < COP_DIM; y++) {
        ADD(part[y], -1, y, u->x[x], div->value, u->x[y]); /* the paper misprints this sign */
        ADD(part[y], -1, y, u->xx[x][y], div->value);
        ADD(part[y], -1, y, div->x[x], u->x[y]);
        ADD(part[y], -1, y, u->x[x], div->x[y]);
        ADD(part[y], -1, y, div->xx[x][y]);
    }
    if (HAS_SOURCE)
        add_f_tx(e, SOURCE, x, part[TERMS - 1]);
    gather_terms(e->sweep, part, e->div_tx[x]);
}

static void find_div_tt(expansion *e, state part[TERMS])
{
    const jet *u = &e->u, *div = &e->div;
    for (int y = 0; y < COP_DIM; y++) {
        ADD(part[y], 1, y, div->value, u->x[y], div->value);
        ADD(part[y], 2, y, div->value, div->x[y]);
        ADD(part[y], -1, y, u->x[y], e->div_t);
        ADD(part[y], -1, y, e->div_tx[y]);
    }
    if (HAS_SOURCE)
        add_f_tt(e, SOURCE, 1, part[TERMS - 1]);
    gather_terms(e->sweep, part, e->div_tt);
}

static void expand_at(cursor at)
{
    const law *eq = &at.sweep->law;
    const bool fourth = at.sweep->scheme.integrator == COP_SFPIF4;
    expansion e;
    state part[TERMS] = {0}, here[TERMS], a, b;
    e.sweep = at.sweep;
    get_jet(at, RING_U, 1, &e.u);
    get_jet(at, RING_A, -1, &e.div);
    find_div_t(&e, part);
    if (fourth) {
        for (int x = 0; x < COP_DIM; x++)
            find_div_tx(&e, x, part);
        find_div_tt(&e, part);
    }
    evaluate(eq, e.u.value, here);
    for (int f = 0; f < TERMS; f++) {
        add_f_t(&e, f, 1.0 / 2, here[f]);
        add_f_tt(&e, f, 1.0 / 6, here[f]);
        if (fourth)
            add_f_ttt(&e, f, 1.0 / 24, here[f]);
        put_state(at, RING_AVERAGE + f, here[f]);
    }
    FOR_VARS (eq, v) {
        a[v] = -e.div.value[v];
        b[v] = -e.div_t[v];
    }
    keep_drift(at, a, b);
}

#undef ADD

STAGE void expand_terms(const sweep *sw, int slab)
{
    FOR_REGION (at, sw, ((region){3, 0}), slab)
        expand_at(at);
}

#endif
