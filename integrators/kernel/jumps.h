/* The Taylor limiter. A central difference across a jump hands a share of that jump to the cells
 * beside it, which then ring. So along an axis on which U is rough, A takes van Leer's limited
 * difference, and B and C take none. One factor serves all variables, which keeps the pressure and
 * the velocity uniform across a contact. Components of vectors are not consulted: where they
 * vanish, their noise would count as jumps. */
#ifndef COP_INTEGRATORS_KERNEL_JUMPS_H
#define COP_INTEGRATORS_KERNEL_JUMPS_H

#include "integrators/kernel/cursor.h"

/* Limiting sets in at a fourth difference of this share of a variable, and is full at twice that.
 */
#define COP_ROUGH 0.03

COP_INLINE cop_vec cop_fourth_difference(cop_cursor at, int axis, int v)
{
    const cop_vec near =
        cop_ring_beside(at, axis, -1, COP_RING_U, v) + cop_ring_beside(at, axis, 1, COP_RING_U, v);
    const cop_vec far =
        cop_ring_beside(at, axis, -2, COP_RING_U, v) + cop_ring_beside(at, axis, 2, COP_RING_U, v);
    return cop_fma(6.0, cop_ring_get(at, COP_RING_U, v), cop_fma(-4.0, near, far));
}

/* Positive in the lanes that are rough along an axis, or all but. */
COP_INLINE cop_vec cop_roughness(cop_cursor at, int axis, int v)
{
    return cop_fma(-0.999 * COP_ROUGH, cop_abs(cop_ring_get(at, COP_RING_U, v)),
                   cop_abs(cop_fourth_difference(at, axis, v)));
}

/* Sets a bit for each lane that may be rough, along each axis. Returns whether there is any. */
COP_INLINE bool cop_find_rough(cop_cursor at, unsigned rough[COP_DIM])
{
    cop_vec most[COP_DIM] = {0};
    COP_FOR_OWN (v)
        if (at.sweep->even[v])
            COP_FOR_AXES (a)
                most[a] = cop_max(cop_roughness(at, a, v), most[a]);
    unsigned any = 0;
    COP_FOR_AXES (a)
        any |= rough[a] = cop_bits(most[a] > 0);
    return any != 0;
}

/* 1 or more if five values oscillate, and 0 or less if they form a step: they rise all the way, or
 * on one side alone, or fourfold. Limited differences would let a train of short waves grow. Only
 * `lanes` matter, and at a plain step they are spared the divisions. */
COP_INLINE cop_vec cop_waviness(const cop_vec u[5], cop_mask lanes)
{
    const cop_vec below = cop_abs(u[1] - u[0]) + cop_abs(u[2] - u[1]);
    const cop_vec above = cop_abs(u[3] - u[4]) + cop_abs(u[2] - u[3]);
    const cop_vec rise = cop_max(cop_abs(u[4] - u[0]), cop_abs(above - below));
    if (!cop_bits(lanes & (rise < 0.96 * (above + below))))
        return cop_splat(0.0);
    const cop_vec step = rise / (above + below);
    const cop_vec least = cop_min(cop_min(cop_min(u[0], u[4]), cop_min(u[1], u[3])), u[2]);
    const cop_vec most = cop_max(cop_max(cop_max(u[0], u[4]), cop_max(u[1], u[3])), u[2]);
    const cop_vec contrast = cop_max(most, -least) / cop_max(cop_max(least, -most), cop_splat(0.0));
    return cop_min((0.95 - step) * (1 / 0.15), 4 - contrast);
}

/* Van Leer's difference over the central one. Changes that are no jumps are left nearly whole. */
COP_INLINE cop_vec cop_van_leer(const cop_vec u[3])
{
    const cop_vec below = u[1] - u[0], above = u[2] - u[1], whole = below + above;
    const cop_vec faint = (COP_ROUGH * u[1]) * (COP_ROUGH * u[1]);
    return cop_fma(4.0, below * above, faint) / cop_fma(whole, whole, faint);
}

/* The shares that the unlimited differences keep along an axis, and that the three-point one gets.
 */
COP_INLINE void cop_weigh_jumps(cop_cursor at, int axis, cop_vec *calm, cop_vec *limited)
{
    cop_vec slope = *calm = cop_splat(1.0);
    COP_FOR_OWN (v)
        if (at.sweep->even[v]) {
            cop_vec u[5];
            COP_EACH (n, 5)
                u[n] = cop_ring_beside(at, axis, n - 2, COP_RING_U, v);
            const cop_vec fourth = cop_abs(cop_fourth_difference(at, axis, v));
            const cop_vec bound = COP_ROUGH * cop_abs(u[2]);
            const cop_vec own = cop_max(2 - fourth / bound, cop_waviness(u, fourth > bound));
            *calm = cop_min(*calm, cop_select(fourth > bound, own, 1.0));
            slope = cop_min(cop_van_leer(u + 1), slope);
        }
    *calm = cop_max(*calm, cop_splat(0.0));
    *limited = (1 - *calm) * cop_max(slope, cop_splat(0.0));
}

/* The weight of an unlimited difference along each axis in a time derivative of U. */
COP_INLINE void cop_rate_weights(cop_cursor at, double scale, cop_vec weight[COP_DIM])
{
    COP_FOR_AXES (a)
        weight[a] = cop_splat(scale * at.sweep->lambda[a]);
    if (at.sweep->scheme.taylor_limiter)
        COP_FOR_AXES (a)
            weight[a] *= cop_ring_get(cop_cursor_of_gas(at), COP_RING_CALM, a);
}

#endif
