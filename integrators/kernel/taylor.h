/* The time-averaged flux F + F_t/2 + F_tt/6 + F_ttt/24 in the nested form, with t in units of the
 * step. Each time derivative of U is the divergence of one of F, plus one of the source, and each
 * of F is a difference of fluxes along the Taylor path of U so far. */
#ifndef COP_INTEGRATORS_KERNEL_TAYLOR_H
#define COP_INTEGRATORS_KERNEL_TAYLOR_H

#include "integrators/kernel/forces.h"
#include "integrators/kernel/geometry.h"
#include "integrators/kernel/jumps.h"
#include "integrators/kernel/rings.h"

/* The steps along the path for F_t, for F_tt and for the average. Round-off is divided by the
 * first, the square of the second and the cube of the third; only the first can cost order. */
#define COP_FIRST_STEP 0x1p-10
#define COP_SECOND_STEP 0x1p-5
#define COP_AVERAGE_STEP 0x1p-3

/* Adds dt times the time derivative of this order of the source and the force. */
COP_INLINE void cop_add_source_rate(cop_cursor at, int order, cop_state rate)
{
    if (at.sweep->sourced)
        COP_FOR_VARS (v)
            rate[v] += cop_ring_get(at, COP_RING_S + order, v);
    if (COP_FEELS_FORCE && at.sweep->forced) {
        cop_add_push(at, COP_RING_U + order, rate);
        if (order == 0)
            cop_add_tide(at, COP_RING_U, rate);
    }
}

/* -lambda delta3 of the fluxes in the rings from `fluxes` on. */
COP_INLINE void cop_three_point_rate(cop_cursor at, int fluxes, cop_state rate)
{
    cop_vec weight[COP_DIM];
    cop_rate_weights(at, -1.0 / 2, weight);
    COP_FOR_VARS (v) {
        cop_vec difference[COP_DIM];
        COP_FOR_AXES (a)
            difference[a] = cop_twice_delta3(at, a, fluxes + a, v);
        rate[v] = cop_dot(COP_DIM, weight, difference);
    }
    cop_curve_three_points(at, fluxes, weight[0], rate);
}

/* Asks for one of four parts of the next row, for the stage that takes the divergence of F_t or of
 * F_tt. It also reads U and A, and writes three fluxes and a state. */
COP_INLINE void cop_fetch_terms(cop_cursor at, int fluxes, int part)
{
    const bool last = fluxes == COP_RING_F2;
    cop_fetch_beside(at, part < 2 ? part : 2, part == 2 ? -1 : 1, fluxes + cop_min_int(part, 2));
    if (part < 3) {
        cop_fetch_row(at, (last ? COP_RING_AVERAGE : COP_RING_F2) + part);
        cop_fetch_row(at, COP_RING_U + part);
    } else {
        cop_fetch_row(at, last ? at.sweep->split_state : fluxes + 2);
    }
}

/* Puts F(U) into those of the rings from `fluxes` on that are in use. */
COP_STAGE void cop_store_fluxes(const cop_sweep *restrict sw, cop_reach shape, int fluxes, int slab)
{
    COP_FOR_STATES (at, sw, shape, slab) {
        cop_state u, f[COP_DIM];
        cop_get_state(at, COP_RING_U, u);
        cop_fluxes(&sw->law, u, f);
        COP_FOR_AXES (a)
            if (sw->depth[fluxes + a])
                cop_put_state(at, fluxes + a, f[a]);
        cop_put_hoop(at, fluxes, cop_hoop(&sw->law, u));
    }
}

/* -lambda delta5 of F(U), or what the Taylor limiter makes of it. Notes how calm the cells are. */
COP_INLINE void cop_five_point_rate(cop_cursor at, cop_state rate)
{
    const cop_sweep *sw = at.sweep;
    unsigned lanes[COP_DIM] = {0};
    const bool rough = sw->scheme.taylor_limiter && cop_find_rough(at, lanes);
    cop_vec calm[COP_DIM], narrow[COP_DIM], wide[COP_DIM];
    COP_FOR_AXES (a) {
        calm[a] = cop_splat(1.0);
        narrow[a] = cop_splat(0.0);
        if (__builtin_expect(rough, 0) && lanes[a] != 0)
            cop_weigh_jumps(at, a, &calm[a], &narrow[a]);
    }
    COP_FOR_AXES (a) {
        if (sw->scheme.taylor_limiter)
            cop_ring_put(cop_cursor_of_gas(at), COP_RING_CALM, a, calm[a]);
        wide[a] = (-1.0 / 12 * sw->lambda[a]) * calm[a];
    }
    cop_state f[5];
    COP_EACH (n, 5)
        if (n != 2 && COP_DIM > 1)
            cop_get_flux(cop_shifted(at, COP_LAST_AXIS, n - 2), COP_LAST_AXIS, f[n]);
    COP_FOR_VARS (v) {
        cop_vec difference[COP_DIM];
        COP_FOR_AXES (a)
            difference[a] = a == COP_LAST_AXIS ? cop_fma(8.0, f[3][v] - f[1][v], f[0][v] - f[4][v])
                                               : cop_twelve_delta5(at, a, COP_RING_F + a, v);
        rate[v] = cop_dot(COP_DIM, wide, difference);
    }
    cop_curve_five_points(at, wide[0], rate);
    if (__builtin_expect(!rough, 1))
        return;
    COP_FOR_VARS (v) {
        cop_vec difference[COP_DIM];
        COP_FOR_AXES (a)
            difference[a] =
                narrow[a] * (a == COP_LAST_AXIS ? f[3][v] - f[1][v]
                                                : cop_twice_delta3(at, a, COP_RING_F + a, v));
        rate[v] -= cop_divergence(sw, 1.0 / 2, difference);
    }
}

/* The fluxes of the cursor's own state u. */
COP_INLINE void cop_get_fluxes(cop_cursor at, const cop_state u, cop_state f[COP_DIM])
{
    if (COP_KEEPS_ROWS)
        COP_FOR_AXES (a)
            cop_get_state(at, COP_RING_F + a, f[a]);
    else
        cop_fluxes(&at.sweep->law, u, f);
}

/* A = U_t, and F_t. */
COP_STAGE void cop_first_derivatives(const cop_sweep *restrict sw, int slab)
{
    const cop_law *eq = &sw->law;
    COP_FOR_STIRRED (at, sw, ((cop_reach){3, 2}), slab) {
        cop_state u, a, moved, ahead[COP_DIM], behind[COP_DIM];
        cop_fetch_row(at, COP_RING_A);
        cop_five_point_rate(at, a);
        cop_fetch_beside(at, 2, -2, COP_RING_U);
        cop_fetch_beside(at, 2, -1, COP_RING_U);
        if (sw->mean_weight != 0) {
            cop_state of_q;
            cop_three_point_rate(at, COP_RING_Q, of_q);
            COP_FOR_VARS (v)
                a[v] += of_q[v];
        }
        cop_add_source_rate(at, 0, a);
        cop_put_state(at, COP_RING_A, a);

        cop_get_state(at, COP_RING_U, u);
        cop_displace(u, COP_FIRST_STEP, a, moved);
        cop_fluxes(eq, moved, ahead);
        const cop_vec hoop = cop_hoop(eq, moved);
        cop_fetch_beside(at, 2, 1, COP_RING_U);
        cop_fetch_row(at, COP_RING_F1);
        cop_displace(u, -COP_FIRST_STEP, a, moved);
        cop_fluxes(eq, moved, behind);
        cop_fetch_beside(at, 2, 2, COP_RING_U);
        cop_fetch_row(at, COP_RING_F1 + 1);
        cop_fetch_row(at, COP_RING_F1 + 2);
        cop_put_hoop(at, COP_RING_F1, (hoop - cop_hoop(eq, moved)) * (0.5 / COP_FIRST_STEP));
        COP_FOR_AXES (axis)
            if (cop_is_read(at, axis, ((cop_reach){3, 1}), 1))
                COP_FOR_VARS (v)
                    cop_ring_put(at, COP_RING_F1 + axis, v,
                                 (ahead[axis][v] - behind[axis][v]) * (0.5 / COP_FIRST_STEP));
    }
}

/* What F_tt gains along its own axis to lift B, through C, from three-point to five-point accuracy:
 * 4 (delta5 - delta3) = -2/3 delta3 delta^2. */
COP_INLINE cop_vec cop_lift(cop_cursor at, int axis, int v, cop_vec f_tt)
{
    return cop_fma(-2.0 / 3, cop_second_difference(at, axis, 1, COP_RING_F1 + axis, v), f_tt);
}

/* B = U_tt, and F_tt. At third order C consists of the lift alone. */
COP_STAGE void cop_second_derivatives(const cop_sweep *restrict sw, int slab)
{
    const cop_law *eq = &sw->law;
    COP_FOR_STIRRED (at, sw, ((cop_reach){3, 1}), slab) {
        cop_state b, f_tt[COP_DIM];
        cop_vec hoop_tt = cop_splat(0.0);
        cop_three_point_rate(at, COP_RING_F1, b);
        cop_add_source_rate(at, 1, b);
        cop_put_state(at, COP_RING_B, b);
        cop_fetch_terms(at, COP_RING_F1, 0);
        if (sw->scheme.integrator == COP_SFPIF4) {
            cop_state u, a, bent, moved, here[COP_DIM], ahead[COP_DIM], behind[COP_DIM];
            cop_get_state(at, COP_RING_U, u);
            cop_get_state(at, COP_RING_A, a);
            cop_displace(u, COP_SECOND_STEP * COP_SECOND_STEP / 2, b, bent);
            cop_displace(bent, COP_SECOND_STEP, a, moved);
            cop_fluxes(eq, moved, ahead);
            const cop_vec hoop = cop_hoop(eq, moved);
            cop_fetch_terms(at, COP_RING_F1, 1);
            cop_displace(bent, -COP_SECOND_STEP, a, moved);
            cop_fluxes(eq, moved, behind);
            cop_fetch_terms(at, COP_RING_F1, 2);
            hoop_tt = cop_fma(-2.0, cop_get_hoop(at, COP_RING_F), hoop + cop_hoop(eq, moved)) *
                      (1 / (COP_SECOND_STEP * COP_SECOND_STEP));
            cop_get_fluxes(at, u, here);
            cop_fetch_terms(at, COP_RING_F1, 3);
            COP_FOR_AXES (axis)
                COP_FOR_VARS (v)
                    f_tt[axis][v] = cop_fma(-2.0, here[axis][v], ahead[axis][v] + behind[axis][v]) *
                                    (1 / (COP_SECOND_STEP * COP_SECOND_STEP));
        } else {
            COP_FOR_AXES (axis)
                COP_FOR_VARS (v)
                    f_tt[axis][v] = cop_splat(0.0);
        }
        COP_FOR_AXES (axis)
            if (cop_is_read(at, axis, ((cop_reach){3, 0}), 1))
                COP_FOR_VARS (v)
                    cop_ring_put(at, COP_RING_F2 + axis, v, cop_lift(at, axis, v, f_tt[axis][v]));
        if (COP_CURVED)
            cop_put_hoop(at, COP_RING_F2, cop_lift(at, 0, COP_HOOP, hoop_tt));
    }
}

/* Whether U hardly moves. There a short step would return only amplified round-off, which would
 * then feed on itself and run ahead of every wave. */
COP_INLINE cop_mask cop_is_quiet(const cop_law *eq, const cop_state u, const cop_state a,
                                 const cop_state b, const cop_state c)
{
    cop_state change;
    COP_FOR_OWN (v)
        change[v] = a[v] + b[v] + c[v];
    return cop_is_slight(eq, u, 0x1p12, change);
}

/* The weight of F(node * step) - F(0) in the mean over 0 < t < 1 of the polynomial through F at 0,
 * step, -step and, at fourth order, 2 step. It gathers the differences for F_t, F_tt and F_ttt. */
COP_INLINE double cop_node_weight(int order, int node, double step)
{
    double first = 1 / (4 * step), second = 1 / (6 * step * step);
    double third = order == 4 ? (1 - 2 * step * step) / (24 * step * step * step) : 0;
    return node == 2 ? third : node == 1 ? second + first - 3 * third : second - first - third;
}

/* Keeps what later stages want of the path: its mean, and A and B for the half step. */
COP_INLINE void cop_keep_path(cop_cursor at, const cop_state u, const cop_state a,
                              const cop_state b, const cop_state c)
{
    if (at.sweep->depth[COP_RING_MEAN])
        COP_FOR_VARS (v)
            cop_ring_put(at, COP_RING_MEAN, v,
                         cop_fma(0.5, cop_fma(1.0 / 3, cop_fma(0.25, c[v], b[v]), a[v]), u[v]));
    if (at.sweep->depth[COP_RING_DRIFT])
        COP_FOR_VARS (v)
            cop_ring_put(at, COP_RING_DRIFT, v, cop_fma(6.0, a[v], b[v]) * (1.0 / 16));
}

/* Whether the path can safely be followed to its end. */
COP_INLINE cop_mask cop_is_tame(const cop_law *eq, const cop_state u, const cop_state a)
{
    cop_state far;
    cop_displace(u, 2, a, far);
    return cop_is_admissible(eq, far);
}

/* The fluxes and the hoop stress at the start of the path, and what their means have beyond. */
typedef struct {
    cop_state here[COP_DIM], change[COP_DIM];
    cop_vec hoop, hoop_change;
} cop_path_means;

/* Adds the share of one node to the change of the mean fluxes, in lanes whose step along the path
 * is 1/2 if they are `bold`. */
COP_INLINE void cop_add_node(const cop_law *eq, int order, int node, cop_mask bold,
                             cop_state path[4], bool first, cop_path_means *means)
{
    const cop_vec t = (double)node * cop_select(bold, 0.5, COP_AVERAGE_STEP);
    const cop_vec weight = cop_select(bold, cop_node_weight(order, node, 0.5),
                                      cop_node_weight(order, node, COP_AVERAGE_STEP));
    cop_state moved, there[COP_DIM];
    COP_FOR_VARS (v) {
        /* At third order the lift enters as F_U C / 24. */
        const cop_vec bent = order == 4 ? t * t * (1.0 / 6) : cop_splat(1.0 / 12);
        const cop_vec slope = cop_fma(bent, path[3][v], path[1][v]);
        moved[v] = cop_fma(t, cop_fma(0.5 * t, path[2][v], slope), path[0][v]);
    }
    cop_fluxes(eq, moved, there);
    COP_FOR_AXES (axis)
        COP_FOR_VARS (v) {
            const cop_vec difference = there[axis][v] - means->here[axis][v];
            means->change[axis][v] =
                first ? weight * difference : cop_fma(weight, difference, means->change[axis][v]);
        }
    means->hoop_change = cop_fma(weight, cop_hoop(eq, moved) - means->hoop, means->hoop_change);
}

/* C = U_ttt, and the mean of the fluxes along the path. At fourth order a step of 1/2 gives
 * Simpson's rule, which has a node less. With the Taylor limiter, most cells take it. */
COP_INLINE void cop_average_fluxes_at(cop_cursor at, int order, bool limited)
{
    const cop_law *eq = &at.sweep->law;
    cop_state path[4];
    cop_path_means means;
    cop_three_point_rate(at, COP_RING_F2, path[3]);
    if (order == 4)
        cop_add_source_rate(at, 2, path[3]);
    COP_EACH (n, 3)
        cop_get_state(at, COP_RING_U + n, path[n]);
    cop_keep_path(at, path[0], path[1], path[2], path[3]);
    cop_get_fluxes(at, path[0], means.here);
    means.hoop = cop_get_hoop(at, COP_RING_F);
    cop_fetch_terms(at, COP_RING_F2, 0);
    means.hoop_change = cop_splat(0.0);
    if (limited) {
        const cop_mask bold = cop_is_tame(eq, path[0], path[1]), all = cop_splat(0.0) == 0;
        if (__builtin_expect(cop_all(bold), 1)) {
            COP_EACH (n, 2) {
                cop_fetch_terms(at, COP_RING_F2, n + 1);
                cop_add_node(eq, order, n + 1, all, path, n == 0, &means);
            }
        } else {
            cop_add_node(eq, order, -1, (cop_mask){0}, path, true, &means);
            COP_FOR_AXES (axis)
                COP_FOR_VARS (v)
                    means.change[axis][v] = cop_select(bold, 0.0, means.change[axis][v]);
            means.hoop_change = cop_select(bold, 0.0, means.hoop_change);
            COP_EACH (n, 2)
                cop_add_node(eq, order, n + 1, bold, path, false, &means);
        }
    } else {
        const cop_mask quiet = cop_is_quiet(eq, path[0], path[1], path[2], path[3]);
        COP_EACH (n, order - 1) {
            if (n < 2)
                cop_fetch_terms(at, COP_RING_F2, n + 1);
            cop_add_node(eq, order, n == 0 ? -1 : n, quiet, path, n == 0, &means);
        }
    }
    cop_fetch_terms(at, COP_RING_F2, 3);
    COP_FOR_AXES (axis)
        if (cop_is_read(at, axis, ((cop_reach){0, 0}), 3))
            COP_FOR_VARS (v)
                cop_ring_put(at, COP_RING_AVERAGE + axis, v,
                             means.here[axis][v] + means.change[axis][v]);
    cop_put_hoop(at, COP_RING_AVERAGE, means.hoop + means.hoop_change);
}

COP_STAGE void cop_average_fluxes(const cop_sweep *restrict sw, int slab)
{
    const cop_reach shape = {3, 0};
    if (sw->scheme.integrator != COP_SFPIF4)
        COP_FOR_STIRRED (at, sw, shape, slab)
            cop_average_fluxes_at(at, 3, false);
    else if (sw->scheme.taylor_limiter)
        COP_FOR_STIRRED (at, sw, shape, slab)
            cop_average_fluxes_at(at, 4, true);
    else
        COP_FOR_STIRRED (at, sw, shape, slab)
            cop_average_fluxes_at(at, 4, false);
}

#endif
