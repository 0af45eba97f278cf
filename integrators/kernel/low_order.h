/* What both positivity limiters fall back on. The first-order local Lax-Friedrichs update U_low is
 * admissible, and the new state is the mean over the cell's 2 dim faces of
 * U_low -+ 2 dim dt/h (F - F_low). So the cell stays admissible if each of those states is. Along a
 * radius, 1/h is the face's area over the cell's volume. */
#ifndef COP_INTEGRATORS_KERNEL_LOW_ORDER_H
#define COP_INTEGRATORS_KERNEL_LOW_ORDER_H

#include "integrators/kernel/forces.h"
#include "integrators/kernel/speeds.h"

/* Trying a little more than the whole change keeps a share of U_low in the result, clear of the
 * edge of the admissible set. */
#define COP_OVERREACH (33.0 / 32)
enum { COP_BISECTIONS = 8 };

/* Twice F_low through the upper face. */
COP_INLINE void cop_twice_low_flux(cop_cursor at, int axis, cop_state twice)
{
    const cop_vec speed = cop_face_speed(cop_cursor_of_gas(at), axis);
    cop_state left, right, left_flux, right_flux;
    cop_get_state(at, COP_RING_U, left);
    cop_get_state(cop_shifted(at, axis, 1), COP_RING_U, right);
    cop_get_flux(at, axis, left_flux);
    cop_get_flux(cop_shifted(at, axis, 1), axis, right_flux);
    COP_FOR_VARS (v)
        twice[v] = cop_fma(speed, left[v] - right[v], left_flux[v] + right_flux[v]);
}

/* U_low, and twice F_low through each lower and upper face. */
COP_INLINE void cop_low_order_step(cop_cursor at, cop_state twice[COP_DIM][2], cop_state low)
{
    COP_FOR_AXES (a)
        COP_EACH (side, 2)
            cop_twice_low_flux(cop_shifted(at, a, side - 1), a, twice[a][side]);
    COP_FOR_VARS (v) {
        cop_vec difference[COP_DIM];
        COP_FOR_AXES (a)
            difference[a] = cop_outflow(at, a, v, twice[a][0][v], twice[a][1][v],
                                        2 * cop_get_hoop(at, at.sweep->plain_flux));
        low[v] = cop_ring_get(at, COP_RING_U, v) - cop_divergence(at.sweep, 1.0 / 2, difference);
    }
}

/* Whether u can gain `amount` times a change. */
COP_INLINE cop_mask cop_can_bear(const cop_law *eq, const cop_state u, cop_vec amount,
                                 const cop_state change)
{
    cop_state changed;
    COP_FOR_OWN (v)
        changed[v] = cop_fma(amount, change[v], u[v]);
    return cop_is_admissible(eq, changed);
}

/* The largest share of that gain which it can bear, to 1/256; 0 if the change is not finite. Only
 * `lanes` matter. */
COP_STAGE cop_vec cop_bearable_share(const cop_law *eq, const cop_state u, cop_vec amount,
                                     const cop_state change, unsigned lanes)
{
    const cop_mask finite = cop_is_finite(change);
    const cop_mask fits = finite & cop_can_bear(eq, u, amount, change);
    cop_vec share = cop_splat(0.0);
    for (int n = 1; n <= COP_BISECTIONS && (~cop_bits(fits) & lanes); n++) {
        cop_vec more = share + 1.0 / (1 << n);
        share = cop_select(cop_can_bear(eq, u, amount * more, change), more, share);
    }
    return cop_select(fits, 1.0, cop_select(finite, share, 0.0));
}

/* Moves the stored flux through the upper face to F_low + theta (F - F_low). */
COP_INLINE void cop_blend_flux(cop_cursor at, int axis, cop_vec theta)
{
    cop_state twice;
    cop_twice_low_flux(at, axis, twice);
    COP_FOR_OWN (v) {
        const cop_vec flux = cop_ring_get(at, COP_RING_FACE + axis, v), low = 0.5 * twice[v];
        const cop_vec blend = cop_fma(theta, cop_fma(-0.5, twice[v], flux), low);
        cop_ring_put(at, COP_RING_FACE + axis, v,
                     cop_select(theta < 1, cop_select(theta > 0, blend, low), flux));
    }
}

/* How many of these lanes' upper faces are the lower faces of cells that the sweep delivers. */
COP_INLINE int cop_count_faces(cop_cursor at, int axis, unsigned lanes)
{
    if (lanes == 0)
        return 0;
    const cop_sweep *sw = at.sweep;
    const cop_cursor above = cop_shifted(at, axis, 1);
    lanes &= cop_lanes_within(at, sw->own.lo[0] - above.di, sw->own.hi[0] - above.di);
    return cop_is_own_row(sw, above.j + above.dj, above.slab + above.dslab)
               ? __builtin_popcount(lanes)
               : 0;
}

/* Replaces a step's gain that would spoil the admissible state `base`, in the lanes of `spoiled`.
 * The force is applied exactly, and then as much of the source as that state can bear. Returns how
 * many delivered cells lost some of their source. */
COP_STAGE int cop_limit_gain(const cop_sweep *sw, int i, int j, int slab, const cop_state base,
                             cop_mask spoiled)
{
    const cop_cursor at = cop_cursor_at(sw, i, j, slab);
    cop_state gain, kicked, source, push = {0};
    cop_get_state(at, COP_RING_GAIN, gain);
    COP_FOR_OWN (v)
        kicked[v] = base[v];
    if (sw->forced) {
        cop_kick(at, kicked);
        cop_add_push(at, cop_pushed_ring(sw), push);
        cop_add_tide(at, cop_pushed_ring(sw), push);
    }
    COP_FOR_OWN (v)
        source[v] = sw->sourced ? gain[v] - push[v] : cop_splat(0.0);
    const cop_vec theta =
        cop_bearable_share(&sw->law, kicked, cop_splat(COP_OVERREACH), source, cop_bits(spoiled));
    /* A source that is not finite stays so, and fails the step. */
    COP_FOR_OWN (v)
        gain[v] = cop_select(spoiled, cop_fma(theta, source[v], kicked[v] - base[v]), gain[v]);
    cop_put_own(at, COP_RING_GAIN, gain);
    return cop_count_cells(at, cop_bits(spoiled & (theta < 1)));
}

#endif
