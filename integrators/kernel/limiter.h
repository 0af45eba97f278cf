/* Positivity. The first-order local Lax-Friedrichs update U_low is admissible, and the new state is
 * the mean over the cell's 2 dim faces of U_low -+ 2 dim dt/h (F - F_low). Each face moves its flux
 * F toward F_low until that is admissible in both its cells. */
#ifndef COP_INTEGRATORS_KERNEL_LIMITER_H
#define COP_INTEGRATORS_KERNEL_LIMITER_H

#include "integrators/kernel/sweep.h"

/* Trying a little more than the whole change keeps a share of U_low in the result, clear of the
 * edge of the admissible set. */
#define OVERREACH (33.0 / 32)
enum { BISECTIONS = 8 };

/* The fastest wave along axis a goes into variable a of its ring. */
STAGE void find_speeds(const sweep *restrict sw, int slab)
{
    const law *eq = &sw->law;
    FOR_REGION (at, sw, ((region){1, 1}), slab) {
        state u, w;
        get_state(at, RING_U, u);
        to_primitive(eq, u, w);
        if (KEEPS_ROWS)
            put_state(at, RING_PRIMITIVE, w);
        cop_vec drift[COP_DIM], sound = system_speeds(&eq->constants, w, drift);
        FOR_AXES (a)
            put(at, RING_SPEED, a, cop_abs(drift[a]) + sound);
    }
}

/* The fastest wave beside the upper face. */
COP_INLINE cop_vec face_speed(cursor at, int axis)
{
    return cop_max(get(at, RING_SPEED, axis), get_beside(at, axis, 1, RING_SPEED, axis));
}

/* Twice F_low through the upper face. */
COP_INLINE void twice_low_flux(cursor at, int axis, state twice)
{
    const law *eq = &at.sweep->law;
    const cop_vec speed = face_speed(at, axis);
    state left, right, left_flux, right_flux;
    get_state(at, RING_U, left);
    get_state(shifted(at, axis, 1), RING_U, right);
    get_flux(at, axis, left_flux);
    get_flux(shifted(at, axis, 1), axis, right_flux);
    FOR_VARS (eq, v)
        twice[v] = cop_fma(speed, left[v] - right[v], left_flux[v] + right_flux[v]);
}

STAGE void low_order_update(const sweep *restrict sw, int slab)
{
    FOR_REGION (at, sw, ((region){1, 0}), slab) {
        state lower[COP_DIM], upper[COP_DIM];
        FOR_AXES (a) {
            twice_low_flux(shifted(at, a, -1), a, lower[a]);
            twice_low_flux(at, a, upper[a]);
        }
        FOR_VARS (&sw->law, v) {
            cop_vec difference[COP_DIM];
            FOR_AXES (a)
                difference[a] = upper[a][v] - lower[a][v];
            put(at, RING_LOW, v, get(at, RING_U, v) - divergence(sw, 1.0 / 2, difference));
        }
    }
}

/* Whether `giver` can lose and `taker` gain `amount` times `change`. */
COP_INLINE cop_mask can_transfer(const law *eq, const state giver, const state taker,
                                 cop_vec amount, const state change)
{
    state poorer, richer;
    COP_EACH (v, COP_NVAR) {
        poorer[v] = cop_fma(-amount, change[v], giver[v]);
        richer[v] = cop_fma(amount, change[v], taker[v]);
    }
    return is_admissible(eq, poorer) & is_admissible(eq, richer);
}

/* The largest share below 1 of that transfer which both can bear; 0 if `change` is not finite. */
STAGE cop_vec bearable_share(const law *eq, const state giver, const state taker, double amount,
                             const state change)
{
    cop_vec share = cop_splat(0.0);
    for (int n = 1; n <= BISECTIONS; n++) {
        cop_vec more = share + 1.0 / (1 << n);
        share = cop_select(can_transfer(eq, giver, taker, amount * more, change), more, share);
    }
    return cop_select(is_finite(eq, change), share, 0.0);
}

/* The flux through the upper face, and what the limiter compares it with. */
typedef struct {
    state low, excess; /* F_low and F - F_low */
    state left, right; /* U_low */
    double reach;      /* 2 dim dt/h */
} face_balance;

COP_INLINE void weigh_face(cursor at, int axis, const state flux, face_balance *face)
{
    state twice;
    twice_low_flux(at, axis, twice);
    FOR_VARS (&at.sweep->law, v) {
        face->low[v] = 0.5 * twice[v];
        face->excess[v] = cop_fma(-0.5, twice[v], flux[v]);
    }
    get_state(at, RING_LOW, face->left);
    get_state(shifted(at, axis, 1), RING_LOW, face->right);
    face->reach = 2 * COP_DIM * at.sweep->lambda[axis];
}

/* Keeps each scalar's mass, and the rest of the carrier's mass, from going negative in either cell.
 * The carrier's own flux is settled, and some flux of the scalar always fits it. */
COP_INLINE void bound_scalars(const law *eq, const face_balance *face, state flux)
{
    const cop_vec zero = cop_splat(0.0), carried = flux[0] - face->low[0];
    const double spare = 1 / face->reach;
    FOR_SCALARS (eq, v) {
        cop_vec left = cop_max(face->left[v], zero), right = cop_max(face->right[v], zero);
        cop_vec left_rest = cop_max(face->left[0] - face->left[v], zero);
        cop_vec right_rest = cop_max(face->right[0] - face->right[v], zero);
        cop_vec least = cop_max(-spare * right, carried - spare * left_rest);
        cop_vec most = cop_min(spare * left, carried + spare * right_rest);
        cop_vec excess = flux[v] - face->low[v];
        flux[v] = cop_select(excess < least, face->low[v] + least,
                             cop_select(excess > most, face->low[v] + most, flux[v]));
    }
}

/* The rare part of limit_flux, for the flux that it has stored. */
STAGE void blend_flux(const sweep *sw, int i, int j, int slab, int axis, cop_mask fits)
{
    const law *eq = &sw->law;
    const cursor at = cursor_at(sw, i, j, slab);
    state flux;
    face_balance face;
    get_state(at, RING_FACE + axis, flux);
    weigh_face(at, axis, flux, &face);
    cop_vec theta = bearable_share(eq, face.left, face.right, OVERREACH * face.reach, face.excess);
    FOR_VARS (eq, v) {
        cop_vec blend =
            cop_select(theta > 0, cop_fma(theta, face.excess[v], face.low[v]), face.low[v]);
        put(at, RING_FACE + axis, v, cop_select(fits, flux[v], blend));
    }
}

/* Limits the flux through the upper face, which is both given and stored, in the first `lanes`
 * lanes. Returns a bit for each that needed it. */
COP_INLINE unsigned limit_flux(cursor at, int axis, int lanes, state flux)
{
    const law *eq = &at.sweep->law;
    face_balance face;
    weigh_face(at, axis, flux, &face);
    cop_mask fits =
        is_finite(eq, face.excess) &
        can_transfer(eq, face.left, face.right, cop_splat(OVERREACH * face.reach), face.excess);
    unsigned limited = ~cop_bits(fits) & ((1U << cop_min_int(lanes, COP_LANES)) - 1);
    if (__builtin_expect(limited != 0, 0))
        blend_flux(at.sweep, at.i, at.j, at.slab, axis, fits);
    if (NVAR(eq) > COP_NVAR) {
        get_state(at, RING_FACE + axis, flux);
        bound_scalars(eq, &face, flux);
        put_state(at, RING_FACE + axis, flux);
    }
    return limited;
}

#endif
