/* The numerical flux: WENO5 on the characteristic fields of the split fluxes (F +- alpha U) / 2. */
#ifndef COP_INTEGRATORS_KERNEL_FACES_H
#define COP_INTEGRATORS_KERNEL_FACES_H

#include "integrators/kernel/limiter.h"
#include "integrators/kernel/outlet.h"

/* Keeps 1/alpha finite where nothing moves. */
#define LEAST_ALPHA 1e-100

/* The eigenvectors at a face; a scalar's wave is the change of its fraction. */
typedef struct {
#ifdef COP_HAS_WAVES
    system_waves waves;
#endif
    state primitive;
    cop_vec carrier, per_carrier;
} wave_basis;

#ifdef COP_HAS_WAVES
COP_INLINE void find_basis(cursor at, int axis, wave_basis *basis)
{
    const law *eq = &at.sweep->law;
    state u[2], w[2];
    COP_EACH (side, 2) {
        get_state(shifted(at, axis, side), RING_U, u[side]);
        if (KEEPS_ROWS)
            get_state(shifted(at, axis, side), RING_PRIMITIVE, w[side]);
        else
            to_primitive(eq, u[side], w[side]);
    }
    FOR_VARS (eq, v)
        basis->primitive[v] = 0.5 * (w[0][v] + w[1][v]);
    system_find_waves(&eq->constants, axis, basis->primitive, &basis->waves);
    basis->carrier = 0.5 * (u[0][0] + u[1][0]);
    basis->per_carrier = 1 / basis->carrier;
}

COP_INLINE void to_waves(const law *eq, const wave_basis *basis, int axis, const state du,
                         state wave)
{
    system_to_waves(&basis->waves, axis, du, wave);
    FOR_SCALARS (eq, v)
        wave[v] = cop_fma(-basis->primitive[v], du[0], du[v]) * basis->per_carrier;
}

COP_INLINE void from_waves(const law *eq, const wave_basis *basis, int axis, const state wave,
                           state du)
{
    system_from_waves(&basis->waves, axis, wave, du);
    FOR_SCALARS (eq, v)
        du[v] = cop_fma(basis->primitive[v], du[0], basis->carrier * wave[v]);
}
#endif

/* The jumps of F / alpha + U, from the left, and of F / alpha - U, from the right, between the
 * cells of their stencils. */
typedef struct {
    state rightward[4], leftward[4];
} split_jumps;

/* The jumps of both split fluxes between the cells n and n + 1 from the cursor. */
COP_INLINE void split_jump(cursor at, int axis, int n, cop_vec per_alpha, state plus, state minus)
{
    cursor lower = shifted(at, axis, n), upper = shifted(at, axis, n + 1);
    FOR_VARS (&at.sweep->law, v) {
        cop_vec df = get(upper, RING_AVERAGE + axis, v) - get(lower, RING_AVERAGE + axis, v);
        cop_vec du = get(upper, RING_U, v) - get(lower, RING_U, v);
        plus[v] = cop_fma(df, per_alpha, du);
        minus[v] = cop_fma(df, per_alpha, -du);
    }
}

COP_INLINE cop_vec weigh_field(const sweep *sw, cop_weno_path path, const split_jumps *jumps, int v)
{
    cop_vec rightward[4], leftward[4];
    COP_EACH (n, 4) {
        rightward[n] = jumps->rightward[n][v];
        leftward[n] = jumps->leftward[n][v];
    }
    return cop_weno_correction(&sw->weno, path, rightward, leftward);
}

/* WENO's correction to the central flux, field by field. */
COP_INLINE void weigh_fields(const sweep *sw, const split_jumps *jumps, state correction)
{
    if (sw->weno.path == COP_WENO_SQUARED_JS)
        FOR_VARS (&sw->law, v)
            correction[v] = weigh_field(sw, COP_WENO_SQUARED_JS, jumps, v);
    else if (sw->weno.path == COP_WENO_SQUARED_Z)
        FOR_VARS (&sw->law, v)
            correction[v] = weigh_field(sw, COP_WENO_SQUARED_Z, jumps, v);
    else if (sw->weno.path == COP_WENO_LINEAR_Z)
        FOR_VARS (&sw->law, v)
            correction[v] = weigh_field(sw, COP_WENO_LINEAR_Z, jumps, v);
    else
        FOR_VARS (&sw->law, v)
            correction[v] = weigh_field(sw, COP_WENO_GENERAL, jumps, v);
}

#ifdef COP_HAS_WAVES
COP_INLINE void upwind_correction(cursor at, int axis, cop_vec per_alpha, state correction)
{
    const law *eq = &at.sweep->law;
    wave_basis basis;
    split_jumps jumps;
    state wave;
    find_basis(at, axis, &basis);
    COP_EACH (n, 5) {
        state plus, minus;
        split_jump(at, axis, n - 2, per_alpha, plus, minus);
        if (n < 4)
            to_waves(eq, &basis, axis, plus, jumps.rightward[n]);
        if (n > 0)
            to_waves(eq, &basis, axis, minus, jumps.leftward[4 - n]);
    }
    weigh_fields(at.sweep, &jumps, wave);
    from_waves(eq, &basis, axis, wave, correction);
}
#else
/* Each variable by itself, measured against the largest of its values and jumps at the face. */
COP_INLINE void upwind_correction(cursor at, int axis, cop_vec per_alpha, state correction)
{
    const law *eq = &at.sweep->law;
    split_jumps jumps;
    state scale, unused;
    COP_EACH (n, 5)
        split_jump(at, axis, n - 2, per_alpha, n < 4 ? jumps.rightward[n] : unused,
                   n > 0 ? jumps.leftward[4 - n] : unused);
    FOR_VARS (eq, v) {
        scale[v] =
            cop_abs(get(at, RING_U, v)) + cop_abs(get_beside(at, axis, 1, RING_U, v)) + 1e-300;
        COP_EACH (n, 4)
            scale[v] = cop_max(
                scale[v], cop_max(cop_abs(jumps.rightward[n][v]), cop_abs(jumps.leftward[n][v])));
        cop_vec per_scale = 1 / scale[v];
        COP_EACH (n, 4) {
            jumps.rightward[n][v] *= per_scale;
            jumps.leftward[n][v] *= per_scale;
        }
    }
    weigh_fields(at.sweep, &jumps, correction);
    FOR_VARS (eq, v)
        correction[v] *= scale[v];
}
#endif

/* Whether U and the flux are each the same all along the stencil, so that there is no correction.
 */
COP_INLINE bool is_flat(cursor at, int axis)
{
    cop_mask same = get_beside(at, axis, -2, RING_U, 0) == get_beside(at, axis, 3, RING_U, 0);
    if (!cop_all(same))
        return false;
    for (int v = 0; v < NVAR(&at.sweep->law); v++)
        COP_EACH (n, 5) {
            cursor other = shifted(at, axis, n < 2 ? n - 2 : n - 1);
            same &= get(other, RING_U, v) == get(at, RING_U, v);
            same &= get(other, RING_AVERAGE + axis, v) == get(at, RING_AVERAGE + axis, v);
        }
    return cop_all(same);
}

/* The flux through the upper face: the central one of fourth order, plus WENO's correction. */
COP_INLINE void high_order_flux(cursor at, int axis, state flux)
{
    const sweep *sw = at.sweep;
    cop_vec alpha = cop_splat(sw->alpha[axis]), per_alpha = cop_splat(sw->per_alpha[axis]);
    if (sw->scheme.splitting == COP_LOCAL_SPLITTING) {
        alpha = cop_max(face_speed(at, axis), cop_splat(LEAST_ALPHA));
        per_alpha = 1 / alpha;
    }
    state correction;
    if (sw->scheme.skip_uniform && is_flat(at, axis))
        FOR_VARS (&sw->law, v)
            correction[v] = cop_splat(0.0);
    else
        upwind_correction(at, axis, per_alpha, correction);
    FOR_VARS (&sw->law, v) {
        const int f = RING_AVERAGE + axis;
        cop_vec inner = get(at, f, v) + get_beside(at, axis, 1, f, v);
        cop_vec outer = get_beside(at, axis, -1, f, v) + get_beside(at, axis, 2, f, v);
        flux[v] = cop_fma(alpha * (1.0 / 6), correction[v],
                          cop_fma(1.0 / 12, inner - outer, 0.5 * inner));
    }
}

/* The faces across `axis` above the cells of a row, and along x the one before it. Returns how many
 * were limited, leaving out the box's upper boundary. */
COP_INLINE int64_t find_row_faces(const sweep *sw, int axis, int j, int slab)
{
    /* The arithmetic here is long enough to hide the fetch of the cells that the update writes. */
    const bool fetch = slab >= 0 && (axis == LAST_AXIS || (axis == 0 && sw->wants_half));
    outlet coming = {0};
    if (fetch)
        coming = outlet_at(sw, axis == 0 ? &sw->step->half : &sw->step->next, j, slab);
    const int width = sw->cells[0];
    int64_t count = 0;
    for (cursor at = cursor_at(sw, axis == 0 ? -1 : 0, j, slab); at.i < width; at.i += COP_LANES) {
        if (fetch && at.i + (axis == 0) < width)
            prefetch_cells(&sw->law, &coming);
        state flux;
        high_order_flux(at, axis, flux);
        put_state(at, RING_FACE + axis, flux);
        unsigned limited = sw->scheme.limiter ? limit_flux(at, axis, width - at.i, flux) : 0;
        int index = axis == 0 ? at.i : axis == LAST_AXIS ? slab : j;
        for (; limited; limited >>= 1, index += axis == 0)
            count += (limited & 1) && index < sw->cells[axis] - 1;
    }
    return count;
}

COP_INLINE int64_t find_faces(const sweep *sw, int axis, int slab)
{
    int64_t count = 0;
    for (int j = COP_DIM == 3 && axis == 1 ? -1 : 0; j < row_count(sw); j++)
        count += find_row_faces(sw, axis, j, slab);
    return count;
}

/* Interleaving the fields' long chains of arithmetic saves a twentieth of these stages' time. */
#if __GNUC__ >= 12 && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__) &&                     \
    !defined(COP_HAS_SCALARS)
#define FACE_STAGE STAGE __attribute__((optimize("schedule-insns", "sched-pressure")))
#else
#define FACE_STAGE STAGE
#endif

FACE_STAGE int64_t find_x_faces(const sweep *restrict sw, int slab)
{
    return find_faces(sw, 0, slab);
}

FACE_STAGE int64_t find_y_faces(const sweep *restrict sw, int slab)
{
    return COP_DIM == 3 ? find_faces(sw, 1, slab) : 0;
}

/* The faces between this slab and the next. */
FACE_STAGE int64_t find_slab_faces(const sweep *restrict sw, int slab)
{
    return find_faces(sw, LAST_AXIS, slab);
}

#endif
