/* How fast waves cross a face, and so how strongly each is upwinded. */
#ifndef COP_INTEGRATORS_KERNEL_SPEEDS_H
#define COP_INTEGRATORS_KERNEL_SPEEDS_H

#include "integrators/kernel/forces.h"
#include "integrators/kernel/geometry.h"

/* Keeps 1/alpha finite where nothing moves. */
#define COP_LEAST_ALPHA 1e-100

#ifdef COP_HAS_WAVE_SPEEDS
enum { COP_SPLITS_WAVES = 1 };
#else
enum { COP_SPLITS_WAVES = 0 };
#endif

COP_STAGE void cop_find_speeds(const cop_sweep *restrict sw, int slab)
{
    const cop_law *eq = &sw->law;
    COP_FOR_REGION (at, sw, ((cop_reach){1, 1}), slab) {
        cop_state u, w;
        cop_get_state(at, COP_RING_U, u);
        system_to_primitive(&eq->constants, u, w);
        if (COP_KEEPS_ROWS)
            cop_put_own(at, COP_RING_PRIMITIVE, w);
        COP_FOR_SCALARS (eq, v)
            cop_ring_put(at, COP_RING_PRIMITIVE, v,
                         cop_fraction(cop_ring_get(at, COP_RING_U, v), u[0]));
        cop_vec drift[COP_DIM], sound = system_speeds(&eq->constants, w, drift);
        COP_FOR_AXES (a)
            cop_ring_put(at, COP_RING_SPEED, a, cop_abs(drift[a]) + sound);
        if (sw->scheme.splitting == COP_WAVE_SPLITTING || sw->warms)
            cop_ring_put(at, COP_RING_SPEED, COP_SOUND, sound);
#ifdef COP_HAS_WAVE_SPEEDS
        if (sw->scheme.splitting == COP_WAVE_SPLITTING)
            cop_ring_put(at, COP_RING_SPEED, COP_PRESSURE, system_pressure(&eq->constants, w));
#endif
    }
}

/* Whether each cell holds the very state of its neighbours along the axes. */
COP_INLINE cop_mask cop_is_level(cop_cursor at)
{
    cop_mask same = cop_splat(0.0) == 0;
    if (COP_CURVED)
        same = cop_keeps_its_radius(at.sweep->step, cop_ring_get(at, COP_RING_U, COP_RADIAL));
    COP_FOR_OWN (v)
        COP_FOR_AXES (a)
            COP_EACH (side, 2)
                same &= cop_ring_beside(at, a, 2 * side - 1, COP_RING_U, v) ==
                        cop_ring_get(at, COP_RING_U, v);
    return same;
}

/* The pressure, with what a force blurs of it. */
COP_INLINE cop_vec cop_pressure_scale(cop_cursor at)
{
#ifdef COP_HAS_WAVE_SPEEDS
    if (cop_blurs_heat(at.sweep)) {
        cop_state w;
        cop_get_primitive(at, w);
        cop_add_blur(at, at, w);
        return system_pressure(&at.sweep->law.constants, w);
    }
#endif
    return cop_ring_get(at, COP_RING_SPEED, COP_PRESSURE);
}

/* The shock sensor: 0 where the pressure is smooth along every axis, and 1 at a jump. Slow waves
 * along a shock need the fast ones' damping, or they grow into carbuncles. It is -1 in level cells,
 * if the sweep leaves those still. */
COP_STAGE void cop_find_shocks(const cop_sweep *restrict sw, int slab)
{
    const double onset = 0.02, full = 0.07; /* second differences, over the pressure */
    COP_FOR_REGION (at, sw, ((cop_reach){1, 0}), slab) {
        cop_vec bend = cop_splat(0.0);
        COP_FOR_AXES (a)
            bend = cop_max(bend,
                           cop_abs(cop_second_difference(at, a, 1, COP_RING_SPEED, COP_PRESSURE)));
        cop_vec shock = cop_splat(0.0);
        if (!cop_all(bend < 0.5 * onset * cop_ring_get(at, COP_RING_SPEED, COP_PRESSURE))) {
            const cop_vec share = (bend / cop_pressure_scale(at) - onset) * (1 / (full - onset));
            shock = cop_min(cop_max(share, shock), cop_splat(1.0));
        }
        if (sw->keeps_still && cop_bits(bend == 0))
            shock = cop_select(cop_is_level(at), -1.0, shock);
        cop_ring_put(at, COP_RING_SHOCK, 0, shock);
    }
}

/* The larger of a ring's values beside the upper face. */
COP_INLINE cop_vec cop_larger_at_face(cop_cursor at, int axis, int ring, int v)
{
    return cop_max(cop_ring_get(at, ring, v), cop_ring_beside(at, axis, 1, ring, v));
}

/* The fastest wave beside the upper face. */
COP_INLINE cop_vec cop_face_speed(cop_cursor at, int axis)
{
    return cop_larger_at_face(at, axis, COP_RING_SPEED, axis);
}

/* The speed alpha of the split fluxes through the upper face, if all waves share one. */
COP_INLINE cop_vec cop_split_speed(cop_cursor at, int axis)
{
    return at.sweep->scheme.splitting == COP_GLOBAL_SPLITTING
               ? cop_splat(at.sweep->alpha[axis])
               : cop_max(cop_face_speed(at, axis), cop_splat(COP_LEAST_ALPHA));
}

/* The shock sensor at the upper face: -1 between level cells, and 0 without wave splitting. */
COP_INLINE cop_vec cop_face_shock(cop_cursor at, int axis)
{
    return COP_SPLITS_WAVES && at.sweep->scheme.splitting == COP_WAVE_SPLITTING
               ? cop_larger_at_face(at, axis, COP_RING_SHOCK, 0)
               : cop_splat(0.0);
}

/* The fastest wave in the cells beside the upper face and in their neighbours. A shock can bring
 * that speed to the face within the step. */
COP_INLINE cop_vec cop_speed_nearby(cop_cursor at, int axis)
{
    cop_vec fastest = cop_face_speed(at, axis);
    COP_FOR_AXES (a)
        COP_EACH (side, 2)
            fastest = cop_max(fastest, cop_larger_at_face(cop_shifted(at, a, 2 * side - 1), axis,
                                                          COP_RING_SPEED, axis));
    return fastest;
}

/* Raises the speeds of `count` waves toward that one, as far as the sensor says. */
COP_INLINE void cop_raise_speeds(cop_cursor at, int axis, cop_vec shock, int count, cop_vec *alpha)
{
    const cop_vec fastest = cop_speed_nearby(at, axis);
    COP_EACH (v, count)
        alpha[v] = cop_fma(cop_max(shock, cop_splat(0.0)), fastest - alpha[v], alpha[v]);
}

/* What cop_warm adds to a cell's pressure. */
COP_INLINE cop_vec cop_warmth_pressure(cop_cursor at)
{
#ifdef COP_HAS_WAVE_SPEEDS
    cop_state w;
    cop_get_primitive(at, w);
    cop_warm(at, at, w);
    return system_pressure(&at.sweep->law.constants, w) -
           cop_ring_get(at, COP_RING_SPEED, COP_PRESSURE);
#else
    (void)at;
    return cop_splat(0.0);
#endif
}

/* How far a cell lies in a strong shock whose front runs along `axis`, from 0 to 1. */
COP_INLINE cop_vec cop_front_along(cop_cursor at, int axis)
{
    cop_vec across = cop_splat(0.0), along = across;
    const cop_vec warmth = cop_is_near_cold(at) ? cop_warmth_pressure(at) : across;
    COP_FOR_AXES (a) {
        const cop_vec below = cop_ring_beside(at, a, -1, COP_RING_SPEED, COP_PRESSURE);
        const cop_vec above = cop_ring_beside(at, a, 1, COP_RING_SPEED, COP_PRESSURE);
        const cop_vec jump = cop_abs(above - below) / ((above + below) + 2 * warmth);
        if (a == axis)
            along = jump;
        else
            across = cop_max(across, jump);
    }
    return cop_max(cop_fma(-2.0, along, across - 0.2), cop_splat(0.0));
}

/* The speed of the first-order diffusion through the upper face that keeps a front from rippling.
 */
COP_INLINE cop_vec cop_front_damping(cop_cursor at, int axis)
{
    return (COP_DIM == 3 ? 0.5 : COP_DIM - 1) * cop_speed_nearby(at, axis) *
           cop_max(cop_front_along(at, axis), cop_front_along(cop_shifted(at, axis, 1), axis));
}

/* Each wave's speed alpha at the upper face, away from shocks. */
COP_INLINE void cop_wave_speeds(cop_cursor at, int axis, cop_state alpha)
{
#ifdef COP_HAS_WAVE_SPEEDS
    if (at.sweep->scheme.splitting == COP_WAVE_SPLITTING) {
        cop_state w, speed[2];
        COP_EACH (side, 2) {
            const cop_cursor cell = cop_shifted(at, axis, side);
            cop_get_primitive(cell, w);
            system_wave_speeds(&at.sweep->law.constants, axis, w,
                               cop_ring_get(cell, COP_RING_SPEED, COP_SOUND), speed[side]);
        }
        COP_FOR_OWN (v)
            alpha[v] = cop_max(cop_abs(speed[0][v]), cop_abs(speed[1][v]));
        return;
    }
#endif
    COP_FOR_OWN (v)
        alpha[v] = cop_split_speed(at, axis);
}

#endif
