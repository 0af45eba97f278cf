/* The time-averaged flux F + F_t/2 + F_tt/6 + F_ttt/24 in the nested form, with t in units of the
 * step. Each time derivative of U is the divergence of one of F, and each of F is a difference of
 * fluxes along the Taylor path of U so far. A source goes through the same steps. */
#ifndef COP_INTEGRATORS_KERNEL_TAYLOR_H
#define COP_INTEGRATORS_KERNEL_TAYLOR_H

#include "integrators/kernel/sweep.h"

/* The steps along the path for F_t, for F_tt and for the average. Round-off is divided by the
 * first, the square of the second and the cube of the third; only the first can cost order. */
#define COP_FIRST_STEP 0x1p-10
#define COP_SECOND_STEP 0x1p-5
#define COP_AVERAGE_STEP 0x1p-3

/* The source's share in a time derivative of U, given the same derivative of the terms. */
COP_INLINE cop_vec cop_plus_source(cop_cursor at, int terms, int v, cop_vec rate)
{
    return COP_SOURCED ? cop_fma(at.sweep->dt, cop_ring_get(at, terms + COP_SOURCE_TERM, v), rate)
                       : rate;
}

/* -lambda delta3 of the fluxes in `terms`, plus their source. */
COP_INLINE cop_vec cop_three_point_rate(cop_cursor at, int terms, int v)
{
    cop_vec difference[COP_DIM];
    COP_FOR_AXES (a)
        difference[a] = cop_twice_delta3(at, a, terms + a, v);
    return cop_plus_source(at, terms, v, cop_divergence(at.sweep, -1.0 / 2, difference));
}

/* Takes in a slab of U. */
COP_STAGE void cop_load_slab(const cop_sweep *restrict sw, cop_reach shape, int slab)
{
    const cop_field block = sw->step->state;
    const double *corner = cop_field_at(block, 0, sw->box.lo[0], sw->box.lo[1], sw->box.lo[2]) +
                           slab * (COP_DIM == 3 ? block.plane : block.row);
    COP_FOR_REGION (at, sw, shape, slab)
        COP_FOR_VARS (&sw->law, v) {
            const double *from = corner + (at.j * block.row + v * block.var + at.i);
            __builtin_prefetch(from + 2 * block.row, 0, 2);
            cop_ring_put(at, COP_RING_U, v, cop_load(from));
        }
}

/* Puts the terms of U into those of the rings `terms` that are in use. */
COP_STAGE void cop_store_terms(const cop_sweep *restrict sw, cop_reach shape, int terms, int slab)
{
    COP_FOR_REGION (at, sw, shape, slab) {
        cop_state u, f[COP_TERMS];
        cop_get_state(at, COP_RING_U, u);
        cop_evaluate(&sw->law, u, f);
        COP_FOR_TERMS (t)
            if (sw->depth[terms + t])
                cop_put_state(at, terms + t, f[t]);
    }
}

/* Twelve times the five-point difference of F(U) along the sweep. */
COP_INLINE void cop_difference_slabs(cop_cursor at, cop_state difference)
{
    cop_state f[5];
    COP_EACH (n, 5)
        if (n != 2)
            cop_get_flux(cop_shifted(at, COP_LAST_AXIS, n - 2), COP_LAST_AXIS, f[n]);
    COP_FOR_VARS (&at.sweep->law, v)
        difference[v] = cop_fma(8.0, f[3][v] - f[1][v], f[0][v] - f[4][v]);
}

/* The terms of the cursor's own state u. */
COP_INLINE void cop_get_terms(cop_cursor at, const cop_state u, cop_state f[COP_TERMS])
{
    if (COP_KEEPS_ROWS)
        COP_FOR_TERMS (t)
            cop_get_state(at, COP_RING_F + t, f[t]);
    else
        cop_evaluate(&at.sweep->law, u, f);
}

/* A = U_t, and F_t. */
COP_STAGE void cop_first_derivatives(const cop_sweep *restrict sw, int slab)
{
    const cop_law *eq = &sw->law;
    COP_FOR_REGION (at, sw, ((cop_reach){3, 2}), slab) {
        cop_state u, a, moved, ahead[COP_TERMS], behind[COP_TERMS], along_sweep;
        cop_difference_slabs(at, along_sweep);
        COP_FOR_VARS (eq, v) {
            cop_vec difference[COP_DIM];
            COP_FOR_AXES (axis)
                difference[axis] = axis == COP_LAST_AXIS
                                       ? along_sweep[v]
                                       : cop_twelve_delta5(at, axis, COP_RING_F + axis, v);
            a[v] = cop_plus_source(at, COP_RING_F, v, cop_divergence(sw, -1.0 / 12, difference));
        }
        if (sw->mean_weight != 0)
            COP_FOR_VARS (eq, v)
                a[v] += cop_three_point_rate(at, COP_RING_Q, v);
        cop_put_state(at, COP_RING_A, a);

        cop_get_state(at, COP_RING_U, u);
        cop_displace(eq, u, COP_FIRST_STEP, a, moved);
        cop_evaluate(eq, moved, ahead);
        cop_displace(eq, u, -COP_FIRST_STEP, a, moved);
        cop_evaluate(eq, moved, behind);
        COP_FOR_TERMS (t)
            if (cop_is_read(at, t, ((cop_reach){3, 1}), 1))
                COP_FOR_VARS (eq, v)
                    cop_ring_put(at, COP_RING_F1 + t, v,
                                 (ahead[t][v] - behind[t][v]) * (0.5 / COP_FIRST_STEP));
    }
}

/* What F_tt gains along its own axis to lift B, through C, from three-point to five-point accuracy:
 * 4 (delta5 - delta3) = -2/3 delta3 delta^2. */
COP_INLINE cop_vec cop_lift(cop_cursor at, int term, int v, cop_vec f_tt)
{
    return term == COP_SOURCE_TERM
               ? f_tt
               : cop_fma(-2.0 / 3, cop_second_difference(at, term, 1, COP_RING_F1 + term, v), f_tt);
}

/* B = U_tt, and F_tt. At third order C consists of the lift alone. */
COP_INLINE void cop_second_derivatives_at(cop_cursor at, int order)
{
    const cop_law *eq = &at.sweep->law;
    cop_state b, f_tt[COP_TERMS];
    COP_FOR_VARS (eq, v)
        b[v] = cop_three_point_rate(at, COP_RING_F1, v);
    cop_put_state(at, COP_RING_B, b);
    if (order == 4) {
        cop_state u, a, bent, moved, here[COP_TERMS], ahead[COP_TERMS], behind[COP_TERMS];
        cop_get_state(at, COP_RING_U, u);
        cop_get_state(at, COP_RING_A, a);
        cop_displace(eq, u, COP_SECOND_STEP * COP_SECOND_STEP / 2, b, bent);
        cop_displace(eq, bent, COP_SECOND_STEP, a, moved);
        cop_evaluate(eq, moved, ahead);
        cop_displace(eq, bent, -COP_SECOND_STEP, a, moved);
        cop_evaluate(eq, moved, behind);
        cop_get_terms(at, u, here);
        COP_FOR_TERMS (t)
            COP_FOR_VARS (eq, v)
                f_tt[t][v] = cop_fma(-2.0, here[t][v], ahead[t][v] + behind[t][v]) *
                             (1 / (COP_SECOND_STEP * COP_SECOND_STEP));
    }
    COP_FOR_TERMS (t)
        if (cop_is_read(at, t, ((cop_reach){3, 0}), 1))
            COP_FOR_VARS (eq, v)
                cop_ring_put(at, COP_RING_F2 + t, v,
                             cop_lift(at, t, v, order == 4 ? f_tt[t][v] : cop_splat(0.0)));
}

COP_STAGE void cop_second_derivatives(const cop_sweep *restrict sw, int slab)
{
    const cop_reach shape = {3, 1};
    if (sw->scheme.integrator == COP_SFPIF4)
        COP_FOR_REGION (at, sw, shape, slab)
            cop_second_derivatives_at(at, 4);
    else
        COP_FOR_REGION (at, sw, shape, slab)
            cop_second_derivatives_at(at, 3);
}

/* Whether U hardly moves. There a short step would return only amplified round-off, which would
 * then feed on itself and run ahead of every wave. */
COP_INLINE cop_mask cop_is_quiet(const cop_law *eq, const cop_state u, const cop_state a,
                                 const cop_state b, const cop_state c)
{
    cop_state change, ahead, behind;
    COP_FOR_VARS (eq, v)
        change[v] = a[v] + b[v] + c[v];
    cop_displace(eq, u, 0x1p12, change, ahead);
    cop_displace(eq, u, -0x1p12, change, behind);
    return cop_is_admissible(eq, ahead) & cop_is_admissible(eq, behind);
}

/* The weight of F(node * step) - F(0) in the mean over 0 < t < 1 of the polynomial through F at 0,
 * step, -step and, at fourth order, 2 step. It gathers the differences for F_t, F_tt and F_ttt. */
COP_INLINE double cop_node_weight(int order, int node, double step)
{
    double first = 1 / (4 * step), second = 1 / (6 * step * step);
    double third = order == 4 ? (1 - 2 * step * step) / (24 * step * step * step) : 0;
    return node == 2 ? third : node == 1 ? second + first - 3 * third : second - first - third;
}

/* Keeps A and B for the half step. */
COP_INLINE void cop_keep_drift(cop_cursor at, const cop_state a, const cop_state b)
{
    if (at.sweep->depth[COP_RING_DRIFT])
        COP_FOR_VARS (&at.sweep->law, v)
            cop_ring_put(at, COP_RING_DRIFT, v, cop_fma(6.0, a[v], b[v]) * (1.0 / 16));
}

/* C = U_ttt, and the mean of the terms along the path. */
COP_INLINE void cop_average_terms_at(cop_cursor at, int order)
{
    const cop_law *eq = &at.sweep->law;
    cop_state u, a, b, c, here[COP_TERMS], change[COP_TERMS];
    cop_get_state(at, COP_RING_U, u);
    cop_get_state(at, COP_RING_A, a);
    cop_get_state(at, COP_RING_B, b);
    cop_keep_drift(at, a, b);
    COP_FOR_VARS (eq, v)
        c[v] = cop_three_point_rate(at, COP_RING_F2, v);
    cop_mask quiet = cop_is_quiet(eq, u, a, b, c);
    cop_vec step = cop_select(quiet, 0.5, COP_AVERAGE_STEP);

    cop_get_terms(at, u, here);
    COP_EACH (n, order - 1) {
        const int node = n == 0 ? -1 : n;
        cop_vec t = (double)node * step;
        cop_state path, there[COP_TERMS];
        COP_FOR_VARS (eq, v) {
            /* At third order the lift enters as F_U C / 24. */
            cop_vec slope =
                order == 4 ? cop_fma(t * t * (1.0 / 6), c[v], a[v]) : cop_fma(1.0 / 12, c[v], a[v]);
            path[v] = cop_fma(t, cop_fma(0.5 * t, b[v], slope), u[v]);
        }
        cop_evaluate(eq, path, there);
        cop_vec weight = cop_select(quiet, cop_node_weight(order, node, 0.5),
                                    cop_node_weight(order, node, COP_AVERAGE_STEP));
        COP_FOR_TERMS (term)
            COP_FOR_VARS (eq, v) {
                cop_vec difference = there[term][v] - here[term][v];
                change[term][v] =
                    n == 0 ? weight * difference : cop_fma(weight, difference, change[term][v]);
            }
    }
    COP_FOR_TERMS (term)
        if (cop_is_read(at, term, ((cop_reach){0, 0}), 3))
            COP_FOR_VARS (eq, v)
                cop_ring_put(at, COP_RING_AVERAGE + term, v, here[term][v] + change[term][v]);
}

COP_STAGE void cop_average_terms(const cop_sweep *restrict sw, int slab)
{
    const cop_reach shape = {3, 0};
    if (sw->scheme.integrator == COP_SFPIF4)
        COP_FOR_REGION (at, sw, shape, slab)
            cop_average_terms_at(at, 4);
    else
        COP_FOR_REGION (at, sw, shape, slab)
            cop_average_terms_at(at, 3);
}

#endif
