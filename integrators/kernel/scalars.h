/* The numerical fluxes of passive scalars. Each is the carrier's flux times the scalar's fraction
 * at the face, plus the reconstructed flux of what the scalar has beyond that fraction. All scalars
 * share their nonlinear weights and their limiter, so any linear relation among them is kept. */
#ifndef COP_INTEGRATORS_KERNEL_SCALARS_H
#define COP_INTEGRATORS_KERNEL_SCALARS_H

#include "integrators/kernel/low_order.h"
#include "integrators/kernel/stencils.h"
#include "integrators/kernel/waves.h"

#ifdef COP_HAS_SCALARS

/* Jumps of a fraction below about the root of this are round-off, and sway no other scalar. */
#define COP_SCALAR_NOISE 1e-22

/* The speed alpha of the scalars' split fluxes. */
COP_INLINE cop_vec cop_scalar_speed(cop_cursor at, int axis)
{
    if (at.sweep->scheme.splitting != COP_WAVE_SPLITTING)
        return cop_split_speed(at, axis);
    cop_vec alpha = cop_max(cop_pace_beside(at, axis, 0), cop_pace_beside(at, axis, 1));
    const cop_vec shock = cop_face_shock(at, axis);
    if (__builtin_expect(cop_bits(shock > 0) != 0, 0))
        cop_raise_speeds(at, axis, shock, 1, &alpha);
    return alpha;
}

/* For the cell limiter, which has no U_low: the carrier as it is, and each fraction after a step of
 * upwind differences. */
COP_STAGE void cop_predict_scalars(const cop_sweep *restrict sw, int slab)
{
    COP_FOR_REGION (at, sw, ((cop_reach){1, 0}), slab) {
        const cop_vec carrier = cop_ring_get(at, COP_RING_U, 0);
        cop_vec flow[COP_DIM];
        cop_mask rightward[COP_DIM];
        COP_FOR_AXES (a) {
            cop_state flux;
            cop_get_flux(at, a, flux);
            flow[a] = sw->lambda[a] * cop_abs(flux[0]);
            rightward[a] = flux[0] > 0;
        }
        cop_ring_put(at, COP_RING_LOW, 0, carrier);
        COP_FOR_SCALARS (&sw->law, v) {
            cop_vec change[COP_DIM];
            COP_FOR_AXES (a)
                change[a] =
                    cop_select(rightward[a], cop_ring_beside(at, a, -1, COP_RING_PRIMITIVE, v),
                               cop_ring_beside(at, a, 1, COP_RING_PRIMITIVE, v)) -
                    cop_ring_get(at, COP_RING_PRIMITIVE, v);
            cop_ring_put(at, COP_RING_LOW, v,
                         cop_ring_get(at, COP_RING_U, v) + cop_dot(COP_DIM, flow, change));
        }
    }
}

COP_INLINE cop_vec cop_face_fraction(cop_cursor at, int axis, int v)
{
    return 0.5 * cop_face_sum(at, axis, COP_RING_PRIMITIVE, v);
}

/* The jumps of a scalar's split fluxes, beyond its fraction of the carrier's, over `scale`. */
static void cop_scalar_jumps(cop_cursor at, int axis, int v, cop_vec alpha, cop_vec per_scale,
                             cop_vec jump[2][4])
{
    const int f = COP_RING_AVERAGE + axis, u = at.sweep->split_state;
    const cop_vec fraction = cop_face_fraction(at, axis, v);
    COP_EACH (n, 5) {
        const cop_vec df = cop_fma(-fraction, cop_stencil_jump(at, axis, n - 2, f, 0),
                                   cop_stencil_jump(at, axis, n - 2, f, v));
        const cop_vec du = cop_fma(-fraction, cop_stencil_jump(at, axis, n - 2, u, 0),
                                   cop_stencil_jump(at, axis, n - 2, u, v));
        if (n < 4)
            jump[0][n] = cop_fma(alpha, du, df) * per_scale;
        if (n > 0)
            jump[1][4 - n] = cop_fma(-alpha, du, df) * per_scale;
    }
}

/* The factors on the linear weights of one split flux. A small stencil counts as rough as the
 * scalar finds it that likes it least, whatever that scalar's amplitude. */
static void cop_share_factors(const cop_sweep *sw, cop_vec jump[][2][4], int side,
                              cop_vec factor[3])
{
    const int count = COP_VARS(&sw->law) - COP_NVAR;
    cop_vec beta[3] = {0}, own[3];
    if (count == 1)
        cop_weno_indicators(sw->weno.epsilon, jump[0][side], beta);
    for (int s = 0; count > 1 && s < count; s++) {
        cop_weno_indicators(fmax(sw->weno.epsilon, COP_SCALAR_NOISE), jump[s][side], own);
        const cop_vec per_least = 1 / cop_min(cop_min(own[0], own[2]), own[1]);
        COP_EACH (k, 3)
            beta[k] = cop_max(beta[k], own[k] * per_least);
    }
    cop_weno_factors(&sw->weno, sw->weno.path, beta, factor);
}

/* Replaces the stored parts in the lanes that are not smooth by WENO's. */
COP_STAGE void cop_rough_scalars(const cop_sweep *sw, int i, int j, int slab, int axis,
                                 cop_vec alpha, cop_mask smooth)
{
    const cop_cursor at = cop_cursor_at(sw, i, j, slab);
    const int f = COP_RING_AVERAGE + axis;
    const cop_vec scale = 0.5 * cop_face_sum(at, axis, COP_RING_U, 0) * cop_split_speed(at, axis);
    cop_vec jump[COP_MAX_VARS - COP_NVAR][2][4], factor[2][3];
    COP_FOR_SCALARS (&sw->law, v)
        cop_scalar_jumps(at, axis, v, alpha, 1 / scale, jump[v - COP_NVAR]);
    for (int side = 0; side < 2; side++)
        cop_share_factors(sw, jump, side, factor[side]);
    const cop_vec central = cop_central_fourth(at, axis, f, 0);
    COP_FOR_SCALARS (&sw->law, v) {
        const cop_vec fraction = cop_face_fraction(at, axis, v);
        const cop_vec correction = cop_weno_join(cop_weno_apply(factor[0], jump[v - COP_NVAR][0]),
                                                 cop_weno_apply(factor[1], jump[v - COP_NVAR][1]));
        const cop_vec beyond =
            cop_fma(scale * (1.0 / 6), correction,
                    cop_fma(-fraction, central, cop_central_fourth(at, axis, f, v)));
        cop_ring_put(at, COP_RING_FACE + axis, v,
                     cop_select(smooth, cop_ring_get(at, COP_RING_FACE + axis, v), beyond));
    }
}

/* Stores them with the linear weights. Returns the lanes in which all scalars are smooth. */
COP_INLINE cop_mask cop_smooth_scalars(cop_cursor at, int axis, cop_vec alpha)
{
    const cop_sweep *sw = at.sweep;
    const int f = COP_RING_AVERAGE + axis, u = sw->split_state;
    const cop_vec central = cop_central_sixth(at, axis, f, 0);
    const cop_vec fifth = cop_fifth_difference(at, axis, u, 0);
    const double tolerance = 0.5 * sw->scheme.smooth_below;
    const cop_vec noise = 0x1p-46 * cop_face_sum(at, axis, u, 0);
    cop_mask smooth = cop_splat(0.0) == 0;
    COP_FOR_SCALARS (&sw->law, v) {
        const cop_vec fraction = cop_face_fraction(at, axis, v);
        const cop_vec wave = cop_fma(-fraction, fifth, cop_fifth_difference(at, axis, u, v));
        const cop_vec beyond =
            cop_fma(alpha * (-1.0 / 60), wave,
                    cop_fma(-fraction, central, cop_central_sixth(at, axis, f, v)));
        cop_ring_put(at, COP_RING_FACE + axis, v, beyond);
        smooth &= cop_abs(wave) < cop_fma(tolerance, cop_face_sum(at, axis, u, v), noise);
    }
    return smooth;
}

/* Stores the part of each scalar's flux that does not depend on the carrier's. */
COP_INLINE void cop_reconstruct_scalars(cop_cursor at, int axis, unsigned lanes)
{
    const cop_sweep *sw = at.sweep;
    if (COP_VARS(&sw->law) == COP_NVAR)
        return;
    const cop_vec alpha = cop_scalar_speed(at, axis);
    const cop_mask smooth =
        sw->scheme.smooth_below > 0 ? cop_smooth_scalars(at, axis, alpha) : (cop_mask){0};
    if (~cop_bits(smooth) & lanes)
        cop_rough_scalars(sw, at.i, at.j, at.slab, axis, alpha, smooth);
}

/* A scalar's flux is safe between `least` and `most`, and `base` lies between them. */
typedef struct {
    cop_vec least, base, most;
} cop_scalar_range;

/* The flux that the upper face may take of a scalar in the cell below or above it, per unit. A face
 * on the axis takes nothing, whatever its flux. */
COP_INLINE cop_vec cop_spare_flux(cop_cursor at, int axis, int side)
{
    const cop_vec spare = cop_splat(at.sweep->scalar_spare[axis]);
    if (!COP_CURVED || axis != 0)
        return spare;
    return spare / cop_max(cop_opening(cop_shifted(at, 0, side), 0, !side), cop_splat(0x1p-10));
}

/* Keeps the scalar's mass, and the rest of the carrier's, from going negative in either cell, in
 * the sense of low_order.h. The carrier's own flux is settled. */
COP_INLINE cop_scalar_range cop_safe_range(cop_cursor at, int axis, int v)
{
    const cop_sweep *sw = at.sweep;
    const cop_vec zero = cop_splat(0.0), flux = cop_ring_get(at, COP_RING_FACE + axis, 0);
    cop_vec carrier[2], own[2], rest[2], low, carried = zero, base;
    COP_EACH (side, 2) {
        carrier[side] = cop_ring_beside(at, axis, side, COP_RING_LOW, 0);
        const cop_vec scalar = cop_ring_beside(at, axis, side, COP_RING_LOW, v);
        own[side] = cop_max(scalar, zero);
        rest[side] = cop_max(carrier[side] - scalar, zero);
    }
    if (sw->limits_faces) {
        cop_state twice;
        cop_cursor pass = at;
        pass.scalar = v - COP_SCALAR;
        cop_twice_low_flux(pass, axis, twice);
        low = 0.5 * twice[COP_SCALAR];
        carried = cop_fma(-0.5, twice[0], flux);
        base = cop_fma(carried,
                       cop_select(carried > 0, own[0], own[1]) /
                           cop_select(carried > 0, carrier[0], carrier[1]),
                       low);
    } else {
        base = low = flux * cop_select(flux > 0, cop_ring_get(at, COP_RING_PRIMITIVE, v),
                                       cop_ring_beside(at, axis, 1, COP_RING_PRIMITIVE, v));
    }
    const cop_vec spare[2] = {cop_spare_flux(at, axis, 0), cop_spare_flux(at, axis, 1)};
    const cop_vec noise = 0x1p-50 * sw->scalar_spare[axis] * cop_min(carrier[0], carrier[1]);
    return (cop_scalar_range){
        (low - noise) + cop_max(-spare[1] * own[1], cop_fma(-spare[0], rest[0], carried)), base,
        (low + noise) + cop_min(spare[0] * own[0], cop_fma(spare[1], rest[1], carried))};
}

/* Moves all scalars' fluxes toward their bases, by one factor, until each is safe. */
COP_STAGE void cop_bound_scalars(const cop_sweep *sw, int i, int j, int slab, int axis)
{
    const cop_cursor at = cop_cursor_at(sw, i, j, slab);
    cop_whole_state base;
    cop_vec theta = cop_splat(1.0);
    COP_FOR_SCALARS (&sw->law, v) {
        const cop_scalar_range range = cop_safe_range(at, axis, v);
        const cop_vec flux = cop_ring_get(at, COP_RING_FACE + axis, v);
        const cop_vec safe = cop_min(cop_max(flux, range.least), range.most);
        const cop_vec share = cop_max((safe - range.base) / (flux - range.base), cop_splat(0.0));
        theta = cop_min(theta, cop_select(safe == flux, 1.0, share));
        base[v] = range.base;
    }
    COP_FOR_SCALARS (&sw->law, v) {
        const cop_vec flux = cop_ring_get(at, COP_RING_FACE + axis, v);
        const cop_vec blend =
            cop_select(theta > 0, cop_fma(theta, flux - base[v], base[v]), base[v]);
        cop_ring_put(at, COP_RING_FACE + axis, v, cop_select(theta < 1, blend, flux));
    }
}

/* A quick test that a scalar's flux is well within its range, for the cell limiter. */
COP_INLINE cop_mask cop_is_plainly_safe(cop_cursor at, int axis, int v, cop_vec carried,
                                        cop_vec beyond)
{
    cop_vec room[2];
    COP_EACH (side, 2) {
        const cop_vec scalar = cop_ring_beside(at, axis, side, COP_RING_LOW, v);
        room[side] = cop_spare_flux(at, axis, side) *
                     cop_min(scalar, cop_ring_beside(at, axis, side, COP_RING_LOW, 0) - scalar);
    }
    const cop_vec upwinding = 0.5 * cop_abs(carried) * cop_jump(at, axis, 0, COP_RING_PRIMITIVE, v);
    return cop_abs(beyond + upwinding) <= 0.99 * cop_min(room[0], room[1]);
}

COP_INLINE void cop_finish_scalars(cop_cursor at, int axis)
{
    const cop_sweep *sw = at.sweep;
    const cop_vec carried = cop_ring_get(at, COP_RING_FACE + axis, 0);
    unsigned unsafe = 0;
    COP_FOR_SCALARS (&sw->law, v) {
        const cop_vec beyond = cop_ring_get(at, COP_RING_FACE + axis, v);
        const cop_vec flux = cop_fma(cop_face_fraction(at, axis, v), carried, beyond);
        cop_ring_put(at, COP_RING_FACE + axis, v, flux);
        if (!sw->scheme.limiter ||
            (sw->limits_cells && cop_all(cop_is_plainly_safe(at, axis, v, carried, beyond))))
            continue;
        const cop_scalar_range range = cop_safe_range(at, axis, v);
        unsafe |= cop_bits(((flux >= range.least) & (flux <= range.most)) == 0);
    }
    if (unsafe && (unsafe & cop_lanes_within(at, -1, sw->cells[0])))
        cop_bound_scalars(sw, at.i, at.j, at.slab, axis);
}

/* Completes the scalars' fluxes through the faces of cop_find_faces, once the carrier's are final.
 */
COP_STAGE void cop_finish_scalar_faces(const cop_sweep *restrict sw, int slab)
{
    COP_FOR_AXES (a)
        for (int j = COP_DIM == 3 && a == 1 ? -1 : 0;
             slab >= (a == COP_LAST_AXIS ? -1 : 0) && j < cop_row_count(sw); j++)
            for (cop_cursor at = cop_cursor_at(sw, a == 0 ? -1 : 0, j, slab); at.i < sw->cells[0];
                 at.i += COP_LANES)
                cop_finish_scalars(at, a);
}

#else
#define cop_predict_scalars(sw, slab) ((void)0)
#define cop_reconstruct_scalars(at, axis, lanes) ((void)0)
#define cop_finish_scalar_faces(sw, slab) ((void)0)
#endif

#endif
