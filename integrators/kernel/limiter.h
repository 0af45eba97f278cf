/* Positivity. The first-order local Lax-Friedrichs update U_low is admissible, and the new state is
 * the mean over the cell's 2 dim faces of U_low -+ 2 dim dt/h (F - F_low). Each face moves its flux
 * F toward F_low until that is admissible in both its cells. */
#ifndef COP_INTEGRATORS_KERNEL_LIMITER_H
#define COP_INTEGRATORS_KERNEL_LIMITER_H

#include "integrators/kernel/sweep.h"

/* Trying a little more than the whole change keeps a share of U_low in the result, clear of the
 * edge of the admissible set. */
#define COP_OVERREACH (33.0 / 32)
enum { COP_BISECTIONS = 8 };

/* The fastest wave along axis a goes into variable a of its ring. */
COP_STAGE void cop_find_speeds(const cop_sweep *restrict sw, int slab)
{
    const cop_law *eq = &sw->law;
    COP_FOR_REGION (at, sw, ((cop_reach){1, 1}), slab) {
        cop_state u, w;
        cop_get_state(at, COP_RING_U, u);
        cop_to_primitive(eq, u, w);
        if (COP_KEEPS_ROWS)
            cop_put_state(at, COP_RING_PRIMITIVE, w);
        cop_vec drift[COP_DIM], sound = system_speeds(&eq->constants, w, drift);
        COP_FOR_AXES (a)
            cop_ring_put(at, COP_RING_SPEED, a, cop_abs(drift[a]) + sound);
    }
}

/* The fastest wave beside the upper face. */
COP_INLINE cop_vec cop_face_speed(cop_cursor at, int axis)
{
    return cop_max(cop_ring_get(at, COP_RING_SPEED, axis),
                   cop_ring_beside(at, axis, 1, COP_RING_SPEED, axis));
}

/* Twice F_low through the upper face. */
COP_INLINE void cop_twice_low_flux(cop_cursor at, int axis, cop_state twice)
{
    const cop_law *eq = &at.sweep->law;
    const cop_vec speed = cop_face_speed(at, axis);
    cop_state left, right, left_flux, right_flux;
    cop_get_state(at, COP_RING_U, left);
    cop_get_state(cop_shifted(at, axis, 1), COP_RING_U, right);
    cop_get_flux(at, axis, left_flux);
    cop_get_flux(cop_shifted(at, axis, 1), axis, right_flux);
    COP_FOR_VARS (eq, v)
        twice[v] = cop_fma(speed, left[v] - right[v], left_flux[v] + right_flux[v]);
}

COP_STAGE void cop_low_order_update(const cop_sweep *restrict sw, int slab)
{
    COP_FOR_REGION (at, sw, ((cop_reach){1, 0}), slab) {
        cop_state lower[COP_DIM], upper[COP_DIM];
        COP_FOR_AXES (a) {
            cop_twice_low_flux(cop_shifted(at, a, -1), a, lower[a]);
            cop_twice_low_flux(at, a, upper[a]);
        }
        COP_FOR_VARS (&sw->law, v) {
            cop_vec difference[COP_DIM];
            COP_FOR_AXES (a)
                difference[a] = upper[a][v] - lower[a][v];
            cop_ring_put(at, COP_RING_LOW, v,
                         cop_ring_get(at, COP_RING_U, v) - cop_divergence(sw, 1.0 / 2, difference));
        }
    }
}

/* Whether `giver` can lose and `taker` gain `amount` times `change`. */
COP_INLINE cop_mask cop_can_transfer(const cop_law *eq, const cop_state giver,
                                     const cop_state taker, cop_vec amount, const cop_state change)
{
    cop_state poorer, richer;
    COP_EACH (v, COP_NVAR) {
        poorer[v] = cop_fma(-amount, change[v], giver[v]);
        richer[v] = cop_fma(amount, change[v], taker[v]);
    }
    return cop_is_admissible(eq, poorer) & cop_is_admissible(eq, richer);
}

/* The largest share below 1 of that transfer which both can bear; 0 if `change` is not finite. */
COP_STAGE cop_vec cop_bearable_share(const cop_law *eq, const cop_state giver,
                                     const cop_state taker, double amount, const cop_state change)
{
    cop_vec share = cop_splat(0.0);
    for (int n = 1; n <= COP_BISECTIONS; n++) {
        cop_vec more = share + 1.0 / (1 << n);
        share = cop_select(cop_can_transfer(eq, giver, taker, amount * more, change), more, share);
    }
    return cop_select(cop_is_finite(eq, change), share, 0.0);
}

/* The flux through the upper face, and what the limiter compares it with. */
typedef struct {
    cop_state low, excess; /* F_low and F - F_low */
    cop_state left, right; /* U_low */
    double reach;          /* 2 dim dt/h */
} cop_face_balance;

COP_INLINE void cop_weigh_face(cop_cursor at, int axis, const cop_state flux,
                               cop_face_balance *face)
{
    cop_state twice;
    cop_twice_low_flux(at, axis, twice);
    COP_FOR_VARS (&at.sweep->law, v) {
        face->low[v] = 0.5 * twice[v];
        face->excess[v] = cop_fma(-0.5, twice[v], flux[v]);
    }
    cop_get_state(at, COP_RING_LOW, face->left);
    cop_get_state(cop_shifted(at, axis, 1), COP_RING_LOW, face->right);
    face->reach = 2 * COP_DIM * at.sweep->lambda[axis];
}

/* Keeps each scalar's mass, and the rest of the carrier's mass, from going negative in either cell.
 * The carrier's own flux is settled, and some flux of the scalar always fits it. */
COP_INLINE void cop_bound_scalars(const cop_law *eq, const cop_face_balance *face, cop_state flux)
{
    const cop_vec zero = cop_splat(0.0), carried = flux[0] - face->low[0];
    const double spare = 1 / face->reach;
    COP_FOR_SCALARS (eq, v) {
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

/* The rare part of cop_limit_flux, for the flux that it has stored. */
COP_STAGE void cop_blend_flux(const cop_sweep *sw, int i, int j, int slab, int axis, cop_mask fits)
{
    const cop_law *eq = &sw->law;
    const cop_cursor at = cop_cursor_at(sw, i, j, slab);
    cop_state flux;
    cop_face_balance face;
    cop_get_state(at, COP_RING_FACE + axis, flux);
    cop_weigh_face(at, axis, flux, &face);
    cop_vec theta =
        cop_bearable_share(eq, face.left, face.right, COP_OVERREACH * face.reach, face.excess);
    COP_FOR_VARS (eq, v) {
        cop_vec blend =
            cop_select(theta > 0, cop_fma(theta, face.excess[v], face.low[v]), face.low[v]);
        cop_ring_put(at, COP_RING_FACE + axis, v, cop_select(fits, flux[v], blend));
    }
}

/* Limits the flux through the upper face, which is both given and stored, in the first `lanes`
 * lanes. Returns a bit for each that needed it. */
COP_INLINE unsigned cop_limit_flux(cop_cursor at, int axis, int lanes, cop_state flux)
{
    const cop_law *eq = &at.sweep->law;
    cop_face_balance face;
    cop_weigh_face(at, axis, flux, &face);
    cop_mask fits = cop_is_finite(eq, face.excess) &
                    cop_can_transfer(eq, face.left, face.right,
                                     cop_splat(COP_OVERREACH * face.reach), face.excess);
    unsigned limited = ~cop_bits(fits) & ((1U << cop_min_int(lanes, COP_LANES)) - 1);
    if (__builtin_expect(limited != 0, 0))
        cop_blend_flux(at.sweep, at.i, at.j, at.slab, axis, fits);
    if (COP_VARS(eq) > COP_NVAR) {
        cop_get_state(at, COP_RING_FACE + axis, flux);
        cop_bound_scalars(eq, &face, flux);
        cop_put_state(at, COP_RING_FACE + axis, flux);
    }
    return limited;
}

#endif
