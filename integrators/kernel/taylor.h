/* The time-averaged flux F + F_t/2 + F_tt/6 + F_ttt/24 in the nested form, with t in units of the
 * step. Each time derivative of U is the divergence of one of F, and each of F is a difference of
 * fluxes along the Taylor path of U so far. A source goes through the same steps. */
#ifndef COP_INTEGRATORS_KERNEL_TAYLOR_H
#define COP_INTEGRATORS_KERNEL_TAYLOR_H

#include "integrators/kernel/sweep.h"

/* The steps along the path for F_t, for F_tt and for the average. Round-off is divided by the
 * first, the square of the second and the cube of the third; only the first can cost order. */
#define FIRST_STEP 0x1p-10
#define SECOND_STEP 0x1p-5
#define AVERAGE_STEP 0x1p-3

/* The source's share in a time derivative of U, given the same derivative of the terms. */
COP_INLINE cop_vec plus_source(cursor at, int terms, int v, cop_vec rate)
{
    return HAS_SOURCE ? cop_fma(at.sweep->dt, get(at, terms + SOURCE, v), rate) : rate;
}

/* -lambda delta3 of the fluxes in `terms`, plus their source. */
COP_INLINE cop_vec three_point_rate(cursor at, int terms, int v)
{
    cop_vec difference[COP_DIM];
    FOR_AXES (a)
        difference[a] = twice_delta3(at, a, terms + a, v);
    return plus_source(at, terms, v, divergence(at.sweep, -1.0 / 2, difference));
}

/* Takes in a slab of U. */
STAGE void load_slab(const sweep *restrict sw, region shape, int slab)
{
    const cop_field block = sw->step->state;
    const double *corner = cop_field_at(block, 0, sw->box.lo[0], sw->box.lo[1], sw->box.lo[2]) +
                           slab * (COP_DIM == 3 ? block.plane : block.row);
    FOR_REGION (at, sw, shape, slab)
        FOR_VARS (&sw->law, v) {
            const double *from = corner + (at.j * block.row + v * block.var + at.i);
            __builtin_prefetch(from + 2 * block.row, 0, 2);
            put(at, RING_U, v, cop_load(from));
        }
}

/* Puts the terms of U into those of the rings `terms` that are in use. */
STAGE void store_terms(const sweep *restrict sw, region shape, int terms, int slab)
{
    FOR_REGION (at, sw, shape, slab) {
        state u, f[TERMS];
        get_state(at, RING_U, u);
        evaluate(&sw->law, u, f);
        FOR_TERMS (t)
            if (sw->depth[terms + t])
                put_state(at, terms + t, f[t]);
    }
}

/* Twelve times the five-point difference of F(U) along the sweep. */
COP_INLINE void difference_slabs(cursor at, state difference)
{
    state f[5];
    COP_EACH (n, 5)
        if (n != 2)
            get_flux(shifted(at, LAST_AXIS, n - 2), LAST_AXIS, f[n]);
    FOR_VARS (&at.sweep->law, v)
        difference[v] = cop_fma(8.0, f[3][v] - f[1][v], f[0][v] - f[4][v]);
}

/* The terms of the cursor's own state u. */
COP_INLINE void get_terms(cursor at, const state u, state f[TERMS])
{
    if (KEEPS_ROWS)
        FOR_TERMS (t)
            get_state(at, RING_F + t, f[t]);
    else
        evaluate(&at.sweep->law, u, f);
}

/* A = U_t, and F_t. */
STAGE void first_derivatives(const sweep *restrict sw, int slab)
{
    const law *eq = &sw->law;
    FOR_REGION (at, sw, ((region){3, 2}), slab) {
        state u, a, moved, ahead[TERMS], behind[TERMS], along_sweep;
        difference_slabs(at, along_sweep);
        FOR_VARS (eq, v) {
            cop_vec difference[COP_DIM];
            FOR_AXES (axis)
                difference[axis] =
                    axis == LAST_AXIS ? along_sweep[v] : twelve_delta5(at, axis, RING_F + axis, v);
            a[v] = plus_source(at, RING_F, v, divergence(sw, -1.0 / 12, difference));
        }
        if (sw->mean_weight != 0)
            FOR_VARS (eq, v)
                a[v] += three_point_rate(at, RING_Q, v);
        put_state(at, RING_A, a);

        get_state(at, RING_U, u);
        displace(eq, u, FIRST_STEP, a, moved);
        evaluate(eq, moved, ahead);
        displace(eq, u, -FIRST_STEP, a, moved);
        evaluate(eq, moved, behind);
        FOR_TERMS (t)
            if (is_read(at, t, ((region){3, 1}), 1))
                FOR_VARS (eq, v)
                    put(at, RING_F1 + t, v, (ahead[t][v] - behind[t][v]) * (0.5 / FIRST_STEP));
    }
}

/* What F_tt gains along its own axis to lift B, through C, from three-point to five-point accuracy:
 * 4 (delta5 - delta3) = -2/3 delta3 delta^2. */
COP_INLINE cop_vec lift(cursor at, int term, int v, cop_vec f_tt)
{
    return term == SOURCE
               ? f_tt
               : cop_fma(-2.0 / 3, second_difference(at, term, 1, RING_F1 + term, v), f_tt);
}

/* B = U_tt, and F_tt. At third order C consists of the lift alone. */
COP_INLINE void second_derivatives_at(cursor at, int order)
{
    const law *eq = &at.sweep->law;
    state b, f_tt[TERMS];
    FOR_VARS (eq, v)
        b[v] = three_point_rate(at, RING_F1, v);
    put_state(at, RING_B, b);
    if (order == 4) {
        state u, a, bent, moved, here[TERMS], ahead[TERMS], behind[TERMS];
        get_state(at, RING_U, u);
        get_state(at, RING_A, a);
        displace(eq, u, SECOND_STEP * SECOND_STEP / 2, b, bent);
        displace(eq, bent, SECOND_STEP, a, moved);
        evaluate(eq, moved, ahead);
        displace(eq, bent, -SECOND_STEP, a, moved);
        evaluate(eq, moved, behind);
        get_terms(at, u, here);
        FOR_TERMS (t)
            FOR_VARS (eq, v)
                f_tt[t][v] = cop_fma(-2.0, here[t][v], ahead[t][v] + behind[t][v]) *
                             (1 / (SECOND_STEP * SECOND_STEP));
    }
    FOR_TERMS (t)
        if (is_read(at, t, ((region){3, 0}), 1))
            FOR_VARS (eq, v)
                put(at, RING_F2 + t, v, lift(at, t, v, order == 4 ? f_tt[t][v] : cop_splat(0.0)));
}

STAGE void second_derivatives(const sweep *restrict sw, int slab)
{
    const region shape = {3, 1};
    if (sw->scheme.integrator == COP_SFPIF4)
        FOR_REGION (at, sw, shape, slab)
            second_derivatives_at(at, 4);
    else
        FOR_REGION (at, sw, shape, slab)
            second_derivatives_at(at, 3);
}

/* Whether U hardly moves. There a short step would return only amplified round-off, which would
 * then feed on itself and run ahead of every wave. */
COP_INLINE cop_mask is_quiet(const law *eq, const state u, const state a, const state b,
                             const state c)
{
    state change, ahead, behind;
    FOR_VARS (eq, v)
        change[v] = a[v] + b[v] + c[v];
    displace(eq, u, 0x1p12, change, ahead);
    displace(eq, u, -0x1p12, change, behind);
    return is_admissible(eq, ahead) & is_admissible(eq, behind);
}

/* The weight of F(node * step) - F(0) in the mean over 0 < t < 1 of the polynomial through F at 0,
 * step, -step and, at fourth order, 2 step. It gathers the differences for F_t, F_tt and F_ttt. */
COP_INLINE double node_weight(int order, int node, double step)
{
    double first = 1 / (4 * step), second = 1 / (6 * step * step);
    double third = order == 4 ? (1 - 2 * step * step) / (24 * step * step * step) : 0;
    return node == 2 ? third : node == 1 ? second + first - 3 * third : second - first - third;
}

/* Keeps A and B for the half step. */
COP_INLINE void keep_drift(cursor at, const state a, const state b)
{
    if (at.sweep->depth[RING_DRIFT])
        FOR_VARS (&at.sweep->law, v)
            put(at, RING_DRIFT, v, cop_fma(6.0, a[v], b[v]) * (1.0 / 16));
}

/* C = U_ttt, and the mean of the terms along the path. */
COP_INLINE void average_terms_at(cursor at, int order)
{
    const law *eq = &at.sweep->law;
    state u, a, b, c, here[TERMS], change[TERMS];
    get_state(at, RING_U, u);
    get_state(at, RING_A, a);
    get_state(at, RING_B, b);
    keep_drift(at, a, b);
    FOR_VARS (eq, v)
        c[v] = three_point_rate(at, RING_F2, v);
    cop_mask quiet = is_quiet(eq, u, a, b, c);
    cop_vec step = cop_select(quiet, 0.5, AVERAGE_STEP);

    get_terms(at, u, here);
    COP_EACH (n, order - 1) {
        const int node = n == 0 ? -1 : n;
        cop_vec t = (double)node * step;
        state path, there[TERMS];
        FOR_VARS (eq, v) {
            /* At third order the lift enters as F_U C / 24. */
            cop_vec slope =
                order == 4 ? cop_fma(t * t * (1.0 / 6), c[v], a[v]) : cop_fma(1.0 / 12, c[v], a[v]);
            path[v] = cop_fma(t, cop_fma(0.5 * t, b[v], slope), u[v]);
        }
        evaluate(eq, path, there);
        cop_vec weight = cop_select(quiet, node_weight(order, node, 0.5),
                                    node_weight(order, node, AVERAGE_STEP));
        FOR_TERMS (term)
            FOR_VARS (eq, v) {
                cop_vec difference = there[term][v] - here[term][v];
                change[term][v] =
                    n == 0 ? weight * difference : cop_fma(weight, difference, change[term][v]);
            }
    }
    FOR_TERMS (term)
        if (is_read(at, term, ((region){0, 0}), 3))
            FOR_VARS (eq, v)
                put(at, RING_AVERAGE + term, v, here[term][v] + change[term][v]);
}

STAGE void average_terms(const sweep *restrict sw, int slab)
{
    const region shape = {3, 0};
    if (sw->scheme.integrator == COP_SFPIF4)
        FOR_REGION (at, sw, shape, slab)
            average_terms_at(at, 4);
    else
        FOR_REGION (at, sw, shape, slab)
            average_terms_at(at, 3);
}

#endif
