/* Cold gas, whose velocity changes from cell to cell by more than its speed of sound. Its heat is
 * then below the truncation error of its energy, and the noise that follows gathers on an axis or
 * at a centre. Cartesian runs take neither of the two remedies here. */
#ifndef COP_INTEGRATORS_KERNEL_COLD_H
#define COP_INTEGRATORS_KERNEL_COLD_H

#include "integrators/kernel/geometry.h"

COP_INLINE cop_vec cop_drift_beside(cop_cursor at, int axis, int cells)
{
    cop_state w;
    cop_vec drift[COP_DIM];
    cop_get_state(cop_shifted(at, axis, cells), COP_RING_PRIMITIVE, w);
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

/* Finds a viscosity, as a speed, which keeps the gas just warm enough for the positivity limiters
 * to stay out; and a warmth for cop_warm, as a speed squared. Both are 0 in warm gas. Both
 * would widen a shock, so a compression gets less of the first, and wants no sound beyond half its
 * own speed, which is small at the foot of a blast. */
COP_STAGE void cop_find_cold(const cop_sweep *restrict sw, int slab)
{
    const double margin = 10; /* of the wanted speed of sound over the strain */
    COP_FOR_REGION (at, sw, ((cop_reach){1, 0}), slab) {
        const cop_strain strain = cop_strain_of(at);
        const cop_vec sound =
            cop_ring_get(at, COP_RING_SPEED, 0) - cop_abs(cop_drift_beside(at, 0, 0));
        const cop_vec viscosity = cop_fma(-0.5, sound, cop_max(strain.rise, 0.75 * strain.fall));
        const cop_vec wanted =
            cop_max(margin * strain.rise, cop_min(margin * strain.fall, 0.5 * strain.speed));
        cop_ring_put(at, COP_RING_SPEED, COP_VISCOSITY, cop_max(viscosity, cop_splat(0.0)));
        cop_ring_put(at, COP_RING_PRIMITIVE, COP_WARMTH,
                     cop_max((wanted - sound) * (wanted + sound), cop_splat(0.0)));
    }
}

/* Adds the viscous flux through the upper face. cop_settle_hoop adds its hoop stress. */
COP_INLINE void cop_add_viscosity(cop_cursor at, int axis, cop_state flux)
{
    const cop_vec speed = -0.5 * (cop_ring_get(at, COP_RING_SPEED, COP_VISCOSITY) +
                                  cop_ring_beside(at, axis, 1, COP_RING_SPEED, COP_VISCOSITY));
    COP_FOR_OWN (v)
        flux[v] = cop_fma(speed, cop_jump(at, axis, 0, COP_RING_U, v), flux[v]);
}

/* Warms the primitive state w as far as two cells both want, for the eigenvectors and the damping
 * of fronts alone. Cold eigenvectors make the density a small difference of large waves, which WENO
 * weighs unequally, and noise in the pressure would pass for fronts. */
COP_INLINE void cop_warm(cop_cursor one, cop_cursor other, cop_state w)
{
#ifdef COP_HAS_HEAT
    if (cop_is_curved(one.sweep->step))
        system_warm(&one.sweep->law.constants,
                    cop_min(cop_ring_get(one, COP_RING_PRIMITIVE, COP_WARMTH),
                            cop_ring_get(other, COP_RING_PRIMITIVE, COP_WARMTH)),
                    w);
#else
    (void)one, (void)other, (void)w;
#endif
}

#endif
