/* The numerical flux: WENO5 on the characteristic fields of the split fluxes (F +- alpha U) / 2. */
#ifndef COP_INTEGRATORS_KERNEL_FACES_H
#define COP_INTEGRATORS_KERNEL_FACES_H

#include "integrators/kernel/limiter.h"
#include "integrators/kernel/outlet.h"

/* Keeps 1/alpha finite where nothing moves. */
#define COP_LEAST_ALPHA 1e-100

/* The eigenvectors at a face; a scalar's wave is the change of its fraction. */
typedef struct {
#ifdef COP_HAS_WAVES
    system_waves waves;
#endif
    cop_state primitive;
    cop_vec carrier, per_carrier;
} cop_wave_basis;

#ifdef COP_HAS_WAVES
COP_INLINE void cop_find_basis(cop_cursor at, int axis, cop_wave_basis *basis)
{
    const cop_law *eq = &at.sweep->law;
    cop_state u[2], w[2];
    COP_EACH (side, 2) {
        cop_get_state(cop_shifted(at, axis, side), COP_RING_U, u[side]);
        if (COP_KEEPS_ROWS)
            cop_get_state(cop_shifted(at, axis, side), COP_RING_PRIMITIVE, w[side]);
        else
            cop_to_primitive(eq, u[side], w[side]);
    }
    COP_FOR_VARS (eq, v)
        basis->primitive[v] = 0.5 * (w[0][v] + w[1][v]);
    system_find_waves(&eq->constants, axis, basis->primitive, &basis->waves);
    basis->carrier = 0.5 * (u[0][0] + u[1][0]);
    basis->per_carrier = 1 / basis->carrier;
}

COP_INLINE void cop_to_waves(const cop_law *eq, const cop_wave_basis *basis, int axis,
                             const cop_state du, cop_state wave)
{
    system_to_waves(&basis->waves, axis, du, wave);
    COP_FOR_SCALARS (eq, v)
        wave[v] = cop_fma(-basis->primitive[v], du[0], du[v]) * basis->per_carrier;
}

COP_INLINE void cop_from_waves(const cop_law *eq, const cop_wave_basis *basis, int axis,
                               const cop_state wave, cop_state du)
{
    system_from_waves(&basis->waves, axis, wave, du);
    COP_FOR_SCALARS (eq, v)
        du[v] = cop_fma(basis->primitive[v], du[0], basis->carrier * wave[v]);
}
#endif

/* The jumps of F / alpha + U, from the left, and of F / alpha - U, from the right, between the
 * cells of their stencils. */
typedef struct {
    cop_state rightward[4], leftward[4];
} cop_split_jumps;

/* The jumps of both split fluxes between the cells n and n + 1 from the cursor. */
COP_INLINE void cop_split_jump(cop_cursor at, int axis, int n, cop_vec per_alpha, cop_state plus,
                               cop_state minus)
{
    cop_cursor lower = cop_shifted(at, axis, n), upper = cop_shifted(at, axis, n + 1);
    COP_FOR_VARS (&at.sweep->law, v) {
        cop_vec df = cop_ring_get(upper, COP_RING_AVERAGE + axis, v) -
                     cop_ring_get(lower, COP_RING_AVERAGE + axis, v);
        cop_vec du = cop_ring_get(upper, COP_RING_U, v) - cop_ring_get(lower, COP_RING_U, v);
        plus[v] = cop_fma(df, per_alpha, du);
        minus[v] = cop_fma(df, per_alpha, -du);
    }
}

COP_INLINE cop_vec cop_weigh_field(const cop_sweep *sw, cop_weno_path path,
                                   const cop_split_jumps *jumps, int v)
{
    cop_vec rightward[4], leftward[4];
    COP_EACH (n, 4) {
        rightward[n] = jumps->rightward[n][v];
        leftward[n] = jumps->leftward[n][v];
    }
    return cop_weno_correction(&sw->weno, path, rightward, leftward);
}

/* WENO's correction to the central flux, field by field. */
COP_INLINE void cop_weigh_fields(const cop_sweep *sw, const cop_split_jumps *jumps,
                                 cop_state correction)
{
    if (sw->weno.path == COP_WENO_SQUARED_JS)
        COP_FOR_VARS (&sw->law, v)
            correction[v] = cop_weigh_field(sw, COP_WENO_SQUARED_JS, jumps, v);
    else if (sw->weno.path == COP_WENO_SQUARED_Z)
        COP_FOR_VARS (&sw->law, v)
            correction[v] = cop_weigh_field(sw, COP_WENO_SQUARED_Z, jumps, v);
    else if (sw->weno.path == COP_WENO_LINEAR_Z)
        COP_FOR_VARS (&sw->law, v)
            correction[v] = cop_weigh_field(sw, COP_WENO_LINEAR_Z, jumps, v);
    else
        COP_FOR_VARS (&sw->law, v)
            correction[v] = cop_weigh_field(sw, COP_WENO_GENERAL, jumps, v);
}

#ifdef COP_HAS_WAVES
COP_INLINE void cop_upwind_correction(cop_cursor at, int axis, cop_vec per_alpha,
                                      cop_state correction)
{
    const cop_law *eq = &at.sweep->law;
    cop_wave_basis basis;
    cop_split_jumps jumps;
    cop_state wave;
    cop_find_basis(at, axis, &basis);
    COP_EACH (n, 5) {
        cop_state plus, minus;
        cop_split_jump(at, axis, n - 2, per_alpha, plus, minus);
        if (n < 4)
            cop_to_waves(eq, &basis, axis, plus, jumps.rightward[n]);
        if (n > 0)
            cop_to_waves(eq, &basis, axis, minus, jumps.leftward[4 - n]);
    }
    cop_weigh_fields(at.sweep, &jumps, wave);
    cop_from_waves(eq, &basis, axis, wave, correction);
}
#else
/* Each variable by itself, measured against the largest of its values and jumps at the face. */
COP_INLINE void cop_upwind_correction(cop_cursor at, int axis, cop_vec per_alpha,
                                      cop_state correction)
{
    const cop_law *eq = &at.sweep->law;
    cop_split_jumps jumps;
    cop_state scale, unused;
    COP_EACH (n, 5)
        cop_split_jump(at, axis, n - 2, per_alpha, n < 4 ? jumps.rightward[n] : unused,
                       n > 0 ? jumps.leftward[4 - n] : unused);
    COP_FOR_VARS (eq, v) {
        scale[v] = cop_abs(cop_ring_get(at, COP_RING_U, v)) +
                   cop_abs(cop_ring_beside(at, axis, 1, COP_RING_U, v)) + 1e-300;
        COP_EACH (n, 4)
            scale[v] = cop_max(
                scale[v], cop_max(cop_abs(jumps.rightward[n][v]), cop_abs(jumps.leftward[n][v])));
        cop_vec per_scale = 1 / scale[v];
        COP_EACH (n, 4) {
            jumps.rightward[n][v] *= per_scale;
            jumps.leftward[n][v] *= per_scale;
        }
    }
    cop_weigh_fields(at.sweep, &jumps, correction);
    COP_FOR_VARS (eq, v)
        correction[v] *= scale[v];
}
#endif

/* Whether U and the flux are each the same all along the stencil, so that there is no correction.
 */
COP_INLINE bool cop_is_flat(cop_cursor at, int axis)
{
    cop_mask same =
        cop_ring_beside(at, axis, -2, COP_RING_U, 0) == cop_ring_beside(at, axis, 3, COP_RING_U, 0);
    if (!cop_all(same))
        return false;
    for (int v = 0; v < COP_VARS(&at.sweep->law); v++)
        COP_EACH (n, 5) {
            cop_cursor other = cop_shifted(at, axis, n < 2 ? n - 2 : n - 1);
            same &= cop_ring_get(other, COP_RING_U, v) == cop_ring_get(at, COP_RING_U, v);
            same &= cop_ring_get(other, COP_RING_AVERAGE + axis, v) ==
                    cop_ring_get(at, COP_RING_AVERAGE + axis, v);
        }
    return cop_all(same);
}

/* The flux through the upper face: the central one of fourth order, plus WENO's correction. */
COP_INLINE void cop_high_order_flux(cop_cursor at, int axis, cop_state flux)
{
    const cop_sweep *sw = at.sweep;
    cop_vec alpha = cop_splat(sw->alpha[axis]), per_alpha = cop_splat(sw->per_alpha[axis]);
    if (sw->scheme.splitting == COP_LOCAL_SPLITTING) {
        alpha = cop_max(cop_face_speed(at, axis), cop_splat(COP_LEAST_ALPHA));
        per_alpha = 1 / alpha;
    }
    cop_state correction;
    if (sw->scheme.skip_uniform && cop_is_flat(at, axis))
        COP_FOR_VARS (&sw->law, v)
            correction[v] = cop_splat(0.0);
    else
        cop_upwind_correction(at, axis, per_alpha, correction);
    COP_FOR_VARS (&sw->law, v) {
        const int f = COP_RING_AVERAGE + axis;
        cop_vec inner = cop_ring_get(at, f, v) + cop_ring_beside(at, axis, 1, f, v);
        cop_vec outer = cop_ring_beside(at, axis, -1, f, v) + cop_ring_beside(at, axis, 2, f, v);
        flux[v] = cop_fma(alpha * (1.0 / 6), correction[v],
                          cop_fma(1.0 / 12, inner - outer, 0.5 * inner));
    }
}

/* The faces across `axis` above the cells of a row, and along x the one before it. Returns how many
 * were limited, leaving out the box's upper boundary. */
COP_INLINE int64_t cop_find_row_faces(const cop_sweep *sw, int axis, int j, int slab)
{
    /* The arithmetic here is long enough to hide the fetch of the cells that the update writes. */
    const bool fetch = slab >= 0 && (axis == COP_LAST_AXIS || (axis == 0 && sw->wants_half));
    cop_outlet coming = {0};
    if (fetch)
        coming = cop_outlet_at(sw, axis == 0 ? &sw->step->half : &sw->step->next, j, slab);
    const int width = sw->cells[0];
    int64_t count = 0;
    for (cop_cursor at = cop_cursor_at(sw, axis == 0 ? -1 : 0, j, slab); at.i < width;
         at.i += COP_LANES) {
        if (fetch && at.i + (axis == 0) < width)
            cop_prefetch_cells(&sw->law, &coming);
        cop_state flux;
        cop_high_order_flux(at, axis, flux);
        cop_put_state(at, COP_RING_FACE + axis, flux);
        unsigned limited = sw->scheme.limiter ? cop_limit_flux(at, axis, width - at.i, flux) : 0;
        int index = axis == 0 ? at.i : axis == COP_LAST_AXIS ? slab : j;
        for (; limited; limited >>= 1, index += axis == 0)
            count += (limited & 1) && index < sw->cells[axis] - 1;
    }
    return count;
}

COP_INLINE int64_t cop_find_faces(const cop_sweep *sw, int axis, int slab)
{
    int64_t count = 0;
    for (int j = COP_DIM == 3 && axis == 1 ? -1 : 0; j < cop_row_count(sw); j++)
        count += cop_find_row_faces(sw, axis, j, slab);
    return count;
}

/* Interleaving the fields' long chains of arithmetic saves a twentieth of these stages' time. */
#if __GNUC__ >= 12 && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__) &&                     \
    !defined(COP_HAS_SCALARS)
#define COP_FACE_STAGE COP_STAGE __attribute__((optimize("schedule-insns", "sched-pressure")))
#else
#define COP_FACE_STAGE COP_STAGE
#endif

COP_FACE_STAGE int64_t cop_find_x_faces(const cop_sweep *restrict sw, int slab)
{
    return cop_find_faces(sw, 0, slab);
}

COP_FACE_STAGE int64_t cop_find_y_faces(const cop_sweep *restrict sw, int slab)
{
    return COP_DIM == 3 ? cop_find_faces(sw, 1, slab) : 0;
}

/* The faces between this slab and the next. */
COP_FACE_STAGE int64_t cop_find_slab_faces(const cop_sweep *restrict sw, int slab)
{
    return cop_find_faces(sw, COP_LAST_AXIS, slab);
}

#endif
