/* Positivity, face by face. Each face moves its flux toward F_low until both its cells can bear
 * their share. That is safe whatever the other faces do, but acts more often than it must. */
#ifndef COP_INTEGRATORS_KERNEL_FACE_LIMITER_H
#define COP_INTEGRATORS_KERNEL_FACE_LIMITER_H

#include "integrators/kernel/low_order.h"

COP_STAGE void cop_low_order_update(const cop_sweep *restrict sw, int slab)
{
    COP_FOR_STATES (at, sw, ((cop_reach){1, 0}), slab) {
        cop_state twice[COP_DIM][2], low;
        cop_low_order_step(at, twice, low);
        cop_put_state(at, COP_RING_LOW, low);
    }
}

/* The flux through the upper face, and what the limiter compares it with. */
typedef struct {
    cop_state excess;      /* F - F_low */
    cop_state left, right; /* U_low */
    cop_vec reach[2];      /* how much of the excess each of those must bear */
} cop_face_balance;

COP_INLINE void cop_weigh_face(cop_cursor at, int axis, const cop_state flux,
                               cop_face_balance *face)
{
    cop_state twice;
    cop_twice_low_flux(at, axis, twice);
    COP_FOR_OWN (v)
        face->excess[v] = cop_fma(-0.5, twice[v], flux[v]);
    cop_get_state(at, COP_RING_LOW, face->left);
    cop_get_state(cop_shifted(at, axis, 1), COP_RING_LOW, face->right);
    const double reach = COP_OVERREACH * (2 * COP_DIM * at.sweep->lambda[axis]);
    face->reach[0] = -reach * cop_opening(at, axis, 1);
    face->reach[1] = reach * cop_opening(cop_shifted(at, axis, 1), axis, 0);
}

/* The rare part of cop_limit_flux. */
COP_STAGE void cop_limit_stored_flux(const cop_sweep *sw, int i, int j, int slab, int axis,
                                     unsigned lanes)
{
    const cop_cursor at = cop_cursor_at(sw, i, j, slab);
    cop_state flux;
    cop_face_balance face;
    cop_get_state(at, COP_RING_FACE + axis, flux);
    cop_weigh_face(at, axis, flux, &face);
    cop_blend_flux(
        at, axis,
        cop_min(cop_bearable_share(&sw->law, face.left, face.reach[0], face.excess, lanes),
                cop_bearable_share(&sw->law, face.right, face.reach[1], face.excess, lanes)));
}

/* Limits the flux through the upper face, which is both given and stored. Returns a bit for each
 * lane that needed it. */
COP_INLINE unsigned cop_limit_flux(cop_cursor at, int axis, const cop_state flux)
{
    const cop_law *eq = &at.sweep->law;
    cop_face_balance face;
    cop_weigh_face(at, axis, flux, &face);
    const cop_mask fits = cop_is_finite(face.excess) &
                          cop_can_bear(eq, face.left, face.reach[0], face.excess) &
                          cop_can_bear(eq, face.right, face.reach[1], face.excess);
    const unsigned limited = ~cop_bits(fits) & cop_lanes_within(at, -1, at.sweep->cells[0]);
    if (__builtin_expect(limited != 0, 0))
        cop_limit_stored_flux(at.sweep, at.i, at.j, at.slab, axis, limited);
    return limited;
}

#endif
