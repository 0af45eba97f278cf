/* Cold gas, whose velocity changes from cell to cell by more than its speed of sound. Its heat is
 * then below the truncation error of its energy, and the noise that follows gathers on an axis,
 * or with local speeds grows into clumps. */
#ifndef COP_INTEGRATORS_KERNEL_COLD_H
#define COP_INTEGRATORS_KERNEL_COLD_H

#include "integrators/kernel/regions.h"

#include <limits.h>

/* The ring holds a viscosity, as a speed, which keeps the gas just warm enough for the positivity
 * limiters to stay out; and a warmth for cop_warm, as a speed squared. Both are 0 in warm gas. */
enum { COP_VISCOSITY, COP_WARMTH };

/* The speed of sound that is wanted, over the strain. */
#define COP_COLD_MARGIN 10.0

/* Only slabs with cold gas have values in the ring. */
COP_INLINE bool cop_is_cold_slab(const cop_sweep *sw, int slab)
{
    const cop_columns *cold = &sw->cold[slab & (COP_SLOTS - 1)];
    return cold->first < cold->end;
}

COP_INLINE cop_vec cop_coldness(cop_cursor at, int v)
{
    return cop_is_cold_slab(at.sweep, at.slab + at.dslab) ? cop_ring_get(at, COP_RING_COLD, v)
                                                          : cop_splat(0.0);
}

/* Whether a cell beside any of the cursor's upper faces may be cold. */
COP_INLINE bool cop_is_near_cold(cop_cursor at)
{
    const cop_columns *cold = &at.sweep->cold_faces;
    return __builtin_expect(at.i + COP_LANES >= cold->first && at.i < cold->end, 0);
}

COP_INLINE cop_columns cop_join_columns(cop_columns a, cop_columns b)
{
    return (cop_columns){cop_min_int(a.first, b.first), cop_max_int(a.end, b.end)};
}

COP_INLINE cop_vec cop_drift_beside(cop_cursor at, int axis, int cells)
{
    cop_state w;
    cop_vec drift[COP_DIM];
    cop_get_primitive(cop_shifted(at, axis, cells), w);
    system_speeds(&at.sweep->law.constants, w, drift);
    return drift[axis];
}

/* The largest rise and fall of the velocity per cell, and its size, each along its own axis. A
 * change is taken on the side where it is smaller, so that a jump has none. */
typedef struct {
    cop_vec rise, fall, speed;
} cop_strain;

COP_INLINE cop_strain cop_strain_of(cop_cursor at)
{
    cop_strain strain = {0};
    COP_FOR_AXES (a) {
        const cop_vec own = cop_drift_beside(at, a, 0);
        const cop_vec below = own - cop_drift_beside(at, a, -1);
        const cop_vec above = cop_drift_beside(at, a, 1) - own;
        strain.rise = cop_max(strain.rise, cop_min(below, above));
        strain.fall = cop_max(strain.fall, -cop_max(below, above));
        strain.speed = cop_max(strain.speed, cop_abs(own));
    }
    return strain;
}

/* The size of the velocity along an axis, which the speeds give without a division. */
COP_INLINE cop_vec cop_pace_beside(cop_cursor at, int axis, int cells)
{
    return cop_ring_beside(at, axis, cells, COP_RING_SPEED, axis) -
           cop_ring_beside(at, axis, cells, COP_RING_SPEED, COP_SOUND);
}

/* A quick test that no cold cell passes. */
COP_INLINE cop_mask cop_is_plainly_warm(cop_cursor at)
{
    cop_vec change = cop_splat(0.0);
    COP_FOR_AXES (a) {
        if (COP_KEEPS_ROWS)
            change = cop_max(
                change, 0.5 * cop_abs(cop_drift_beside(at, a, 1) - cop_drift_beside(at, a, -1)));
        else
            COP_EACH (side, 2)
                change = cop_max(change, cop_abs(cop_pace_beside(at, a, 2 * side - 1) -
                                                 cop_pace_beside(at, a, 0)));
    }
    return (1.01 * COP_COLD_MARGIN) * change <= cop_ring_get(at, COP_RING_SPEED, COP_SOUND);
}

static void cop_clear_cold_slab(const cop_sweep *sw, int slab)
{
    COP_FOR_REGION (at, sw, ((cop_reach){1, 0}), slab)
        COP_EACH (v, 2)
            cop_ring_put(at, COP_RING_COLD, v, cop_splat(0.0));
}

/* Both remedies would widen a shock. So a compression gets less viscosity, and wants no sound
 * beyond half its own speed, which is small at the foot of a blast. */
COP_STAGE void cop_weigh_cold(cop_sweep *sw, int i, int j, int slab)
{
    const cop_cursor at = cop_cursor_at(sw, i, j, slab);
    const cop_strain strain = cop_strain_of(at);
    const cop_vec zero = cop_splat(0.0), sound = cop_ring_get(at, COP_RING_SPEED, COP_SOUND);
    const cop_vec viscosity = cop_fma(-0.5, sound, cop_max(strain.rise, 0.75 * strain.fall));
    const cop_vec wanted = cop_max(COP_COLD_MARGIN * strain.rise,
                                   cop_min(COP_COLD_MARGIN * strain.fall, 0.5 * strain.speed));
    const unsigned lanes =
        cop_bits((viscosity > 0) | (wanted > sound)) & cop_lanes_within(at, -1, sw->cells[0] + 1);
    if (lanes == 0)
        return;
    if (!cop_is_cold_slab(sw, slab))
        cop_clear_cold_slab(sw, slab);
    cop_columns *cold = &sw->cold[slab & (COP_SLOTS - 1)];
    *cold = cop_join_columns(
        *cold, (cop_columns){i + __builtin_ctz(lanes), i + 32 - __builtin_clz(lanes)});
    cop_ring_put(at, COP_RING_COLD, COP_VISCOSITY, cop_max(viscosity, zero));
    cop_ring_put(at, COP_RING_COLD, COP_WARMTH, cop_max((wanted - sound) * (wanted + sound), zero));
}

/* For the slab above the faces. */
COP_STAGE void cop_find_cold(cop_sweep *sw, int slab)
{
    sw->cold[slab & (COP_SLOTS - 1)] = (cop_columns){INT_MAX, INT_MIN};
    COP_FOR_REGION (at, sw, ((cop_reach){1, 0}), slab)
        if (__builtin_expect((~cop_bits(cop_is_plainly_warm(at)) &
                              cop_lanes_within(at, -1, sw->cells[0] + 1)) != 0,
                             0))
            cop_weigh_cold(sw, at.i, at.j, slab);
    sw->cold_faces =
        cop_join_columns(sw->cold[slab & (COP_SLOTS - 1)], sw->cold[(slab - 1) & (COP_SLOTS - 1)]);
}

/* Adds the viscous flux through the upper face. cop_settle_hoop adds its hoop stress. */
COP_INLINE void cop_add_viscosity(cop_cursor at, int axis, cop_state flux)
{
    const cop_vec speed = -0.5 * (cop_coldness(at, COP_VISCOSITY) +
                                  cop_coldness(cop_shifted(at, axis, 1), COP_VISCOSITY));
    COP_FOR_OWN (v)
        flux[v] = cop_fma(speed, cop_jump(at, axis, 0, COP_RING_U, v), flux[v]);
}

/* Warms the primitive state w as far as two cells both want, for the eigenvectors and the damping
 * of fronts alone. Cold eigenvectors make the density a small difference of large waves, which WENO
 * weighs unequally, and noise in the pressure would pass for fronts. */
COP_INLINE void cop_warm(cop_cursor one, cop_cursor other, cop_state w)
{
#ifdef COP_HAS_HEAT
    system_warm(&one.sweep->law.constants,
                cop_min(cop_coldness(one, COP_WARMTH), cop_coldness(other, COP_WARMTH)), w);
#else
    (void)one, (void)other, (void)w;
#endif
}

#endif
