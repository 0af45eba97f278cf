/* The numerical flux of the system's own variables: WENO5 on the fields of the split fluxes
 * (F +- alpha U) / 2. */
#ifndef COP_INTEGRATORS_KERNEL_FACES_H
#define COP_INTEGRATORS_KERNEL_FACES_H

#include "integrators/kernel/face_limiter.h"
#include "integrators/kernel/outlet.h"
#include "integrators/kernel/scalars.h"
#include "integrators/kernel/stencils.h"
#include "integrators/kernel/waves.h"

/* The jumps of F / alpha + U, from the left, and of F / alpha - U, from the right, between the
 * cells of their stencils. */
typedef struct {
    cop_vec rightward[COP_NVAR][4], leftward[COP_NVAR][4];
    cop_vec tilt; /* of the face */
} cop_split_jumps;

/* Files the jumps between the stencil's cells n and n + 1 of the two split fluxes. */
COP_INLINE void cop_file_jumps(cop_split_jumps *jumps, int n, const cop_state plus,
                               const cop_state minus)
{
    COP_FOR_OWN (v) {
        if (n < 4)
            jumps->rightward[v][n] = plus[v];
        if (n > 0)
            jumps->leftward[v][4 - n] = minus[v];
    }
}

/* WENO's correction to the central flux of one field. */
COP_INLINE cop_vec cop_weigh_field(const cop_weno_rule *rule, cop_weno_path path,
                                   const cop_split_jumps *jumps, int v)
{
    if (!COP_CURVED)
        return cop_weno_correction(rule, path, jumps->rightward[v], jumps->leftward[v]);
    return cop_weno_join(
        cop_weno_tilted(cop_weno_weigh(rule, path, jumps->rightward[v]), jumps->tilt),
        cop_weno_tilted(cop_weno_weigh(rule, path, jumps->leftward[v]), -jumps->tilt));
}

/* The same, field by field. */
COP_INLINE void cop_weigh_fields_by(const cop_weno_rule *rule, cop_weno_path path,
                                    const cop_split_jumps *jumps, cop_state correction)
{
    COP_FOR_OWN (v)
        correction[v] = cop_weigh_field(rule, path, jumps, v);
}

COP_STAGE void cop_weigh_fields_slowly(const cop_weno_rule *rule, const cop_split_jumps *jumps,
                                       cop_state correction)
{
    for (int v = 0; v < COP_NVAR; v++)
        correction[v] = cop_weigh_field(rule, COP_WENO_GENERAL, jumps, v);
}

COP_INLINE void cop_weigh_fields(const cop_weno_rule *rule, bool hybrid,
                                 const cop_split_jumps *jumps, cop_state correction)
{
    if (rule->path == COP_WENO_SQUARED_JS)
        cop_weigh_fields_by(rule, COP_WENO_SQUARED_JS, jumps, correction);
    else if (rule->path == COP_WENO_LINEAR_JS && hybrid)
        cop_weigh_fields_by(rule, COP_WENO_LINEAR_JS, jumps, correction);
    else if (rule->path == COP_WENO_SQUARED_Z)
        cop_weigh_fields_by(rule, COP_WENO_SQUARED_Z, jumps, correction);
    else if (rule->path == COP_WENO_LINEAR_Z)
        cop_weigh_fields_by(rule, COP_WENO_LINEAR_Z, jumps, correction);
    else {
        const cop_split_jumps copy = *jumps; /* so that the other paths keep to registers */
        cop_state result;
        cop_weigh_fields_slowly(rule, &copy, result);
        COP_FOR_OWN (v)
            correction[v] = result[v];
    }
}

/* The central flux of fourth order that goes with cop_field_jump. */
COP_INLINE cop_vec cop_field_central(cop_cursor at, int axis, int ring, int v)
{
    if (axis != 0 || !cop_is_curved(at.sweep->step))
        return cop_central_fourth(at, axis, ring, v);
    const cop_vec bend = cop_jump(at, 0, -1, ring, v) - cop_jump(at, 0, 1, ring, v);
    return cop_fma(-cop_face_tilt(at, 0), cop_jump(at, 0, 0, ring, v),
                   cop_fma(1.0 / 12, bend, 0.5 * cop_face_sum(at, 0, ring, v)));
}

/* The central flux of fourth order, plus the fields' corrections. */
COP_INLINE void cop_correct_flux(cop_cursor at, int axis, const cop_wave_basis *basis,
                                 cop_vec alpha, const cop_state wave, cop_state flux)
{
    cop_state correction;
    cop_from_waves(basis, axis, wave, correction);
    COP_FOR_OWN (v)
        flux[v] = cop_fma(alpha * (1.0 / 6), correction[v],
                          cop_field_central(at, axis, COP_RING_AVERAGE + axis, v));
}

/* The published flux: one speed for all fields, and nonlinear weights everywhere. */
COP_INLINE void cop_weno_flux(cop_cursor at, int axis, cop_state flux)
{
    const cop_sweep *sw = at.sweep;
    const cop_vec alpha = cop_split_speed(at, axis);
    const cop_vec per_alpha =
        sw->scheme.splitting == COP_GLOBAL_SPLITTING ? cop_splat(sw->per_alpha[axis]) : 1 / alpha;
    cop_wave_basis basis;
    cop_split_jumps jumps;
    jumps.tilt = cop_face_tilt(at, axis);
    cop_state wave;
    cop_find_basis(at, axis, alpha, &basis);
    COP_EACH (n, 5) {
        cop_state plus, minus, plus_wave, minus_wave;
        cop_split_jump(at, axis, n - 2, per_alpha, plus, minus);
        cop_to_waves(&basis, axis, plus, plus_wave);
        cop_to_waves(&basis, axis, minus, minus_wave);
        cop_file_jumps(&jumps, n, plus_wave, minus_wave);
    }
    cop_weigh_fields(&sw->weno, false, &jumps, wave);
    cop_correct_flux(at, axis, &basis, alpha, wave, flux);
}

COP_STAGE void cop_weigh_rough_fields(const cop_weno_rule *rule,
                                      const cop_split_jumps *restrict jumps,
                                      cop_vec *restrict correction)
{
    cop_weigh_fields(rule, true, jumps, correction);
}

/* The same with a speed for each field. */
COP_INLINE void cop_rough_flux(cop_cursor at, int axis, const cop_wave_basis *basis,
                               const cop_state alpha, cop_vec fastest, cop_state flux)
{
    const cop_sweep *sw = at.sweep;
    const cop_vec per_alpha = 1 / fastest;
    cop_split_jumps jumps;
    jumps.tilt = cop_face_tilt(at, axis);
    cop_state wave;
    COP_EACH (n, 5) {
        cop_state df, du, df_wave, du_wave, plus, minus;
        COP_FOR_OWN (v) {
            df[v] = cop_field_jump(at, axis, n - 2, COP_RING_AVERAGE + axis, v);
            du[v] = cop_field_jump(at, axis, n - 2, sw->split_state, v);
        }
        cop_to_waves(basis, axis, df, df_wave);
        cop_to_waves(basis, axis, du, du_wave);
        COP_FOR_OWN (v) {
            const cop_vec central = df_wave[v] * per_alpha, share = alpha[v] * per_alpha;
            plus[v] = cop_fma(share, du_wave[v], central);
            minus[v] = cop_fma(-share, du_wave[v], central);
        }
        cop_file_jumps(&jumps, n, plus, minus);
    }
    cop_weigh_rough_fields(&sw->weno, &jumps, wave);
    cop_correct_flux(at, axis, basis, fastest, wave, flux);
}

/* The linear upwind flux needs one projection where WENO needs ten, and that one also tells the
 * lanes that are not smooth. WENO takes over gradually, so that the flux has no jump for small
 * differences to grow on. Only `lanes` matter. */
COP_INLINE void cop_hybrid_flux(cop_cursor at, int axis, unsigned lanes, cop_state flux)
{
    const cop_sweep *sw = at.sweep;
    const cop_vec shock = cop_face_shock(at, axis);
    const bool shocked = (cop_bits(shock > 0) & lanes) != 0;
    const unsigned still = cop_bits(shock < 0) & lanes;
    if (still == lanes && sw->scheme.skip_uniform) {
        cop_get_flux(at, axis, flux);
        return;
    }
    cop_wave_basis basis;
    cop_state alpha, fifth, wave, damping;
    cop_wave_speeds(at, axis, alpha);
    if (__builtin_expect(shocked, 0))
        cop_raise_speeds(at, axis, shock, COP_NVAR, alpha);
    cop_find_basis(at, axis, cop_split_speed(at, axis), &basis);
    COP_FOR_OWN (v)
        fifth[v] = cop_fifth_difference(at, axis, sw->split_state, v);
    cop_to_waves(&basis, axis, fifth, wave);
    cop_vec largest = cop_abs(wave[0]);
    COP_FOR_OWN (v) {
        largest = cop_max(largest, cop_abs(wave[v]));
        wave[v] *= alpha[v];
    }
    cop_from_waves(&basis, axis, wave, damping);
    COP_FOR_OWN (v)
        flux[v] =
            cop_fma(-1.0 / 60, damping[v], cop_central_sixth(at, axis, COP_RING_AVERAGE + axis, v));
    const cop_mask smooth = largest < sw->scheme.smooth_below;
    if (__builtin_expect((~cop_bits(smooth) & lanes & ~still) != 0, 0)) {
        const cop_vec linear = cop_max(cop_fma(-sw->per_smooth, largest, 2.0), cop_splat(0.0));
        cop_state rough;
        cop_rough_flux(at, axis, &basis, alpha, cop_split_speed(at, axis), rough);
        COP_FOR_OWN (v)
            flux[v] = cop_select(smooth, flux[v], cop_fma(linear, flux[v] - rough[v], rough[v]));
    }
    if (__builtin_expect(shocked, 0)) {
        const cop_vec speed = -0.5 * cop_max(shock, cop_splat(0.0)) * cop_front_damping(at, axis);
        COP_FOR_OWN (v)
            flux[v] = cop_fma(speed, cop_jump(at, axis, 0, COP_RING_U, v), flux[v]);
    }
    if (__builtin_expect(still != 0, 0)) {
        cop_state own;
        cop_get_flux(at, axis, own);
        COP_FOR_OWN (v)
            flux[v] = cop_select(shock < 0, own[v], flux[v]);
    }
}

/* Whether U and the flux are each the same all along the stencil. */
COP_INLINE bool cop_is_flat(cop_cursor at, int axis)
{
    const int u = at.sweep->split_state, f = COP_RING_AVERAGE + axis;
    cop_mask same = cop_ring_beside(at, axis, -2, u, 0) == cop_ring_beside(at, axis, 3, u, 0);
    if (!cop_all(same))
        return false;
    for (int v = 0; v < COP_NVAR; v++)
        COP_EACH (n, 5) {
            cop_cursor other = cop_shifted(at, axis, n < 2 ? n - 2 : n - 1);
            same &= cop_ring_get(other, u, v) == cop_ring_get(at, u, v);
            same &= cop_ring_get(other, f, v) == cop_ring_get(at, f, v);
        }
    return cop_all(same);
}

/* The faces across `axis` above the cells of a row, and along x the one before it. Returns how many
 * were limited, leaving out the box's upper boundary. */
COP_INLINE int64_t cop_find_row_faces(const cop_sweep *sw, int axis, bool hybrid, int j, int slab)
{
    /* The arithmetic here is long enough to hide the fetch of the cells that the update writes. */
    const bool fetch = (axis == COP_LAST_AXIS || (axis == 0 && sw->wants_half)) &&
                       cop_is_own_row(sw, j, slab - sw->lag);
    cop_outlet coming = {0};
    if (fetch)
        coming =
            cop_outlet_at(sw, axis == 0 ? &sw->step->half : &sw->step->next, j, slab - sw->lag);
    const int width = sw->cells[0], own_width = cop_box_extent(sw->own, 0);
    int64_t count = 0;
    for (cop_cursor at = cop_cursor_at(sw, axis == 0 ? -1 : 0, j, slab); at.i < width;
         at.i += COP_LANES) {
        if (fetch && at.i + (axis == 0) < own_width)
            cop_prefetch_cells(&sw->law, &coming);
        if (axis < COP_LAST_AXIS)
            cop_fetch_beside(at, axis, 3, COP_RING_AVERAGE + axis);
        const unsigned lanes = cop_lanes_within(at, -1, width);
        cop_state flux;
        if (sw->scheme.skip_uniform && !sw->keeps_still && cop_is_flat(at, axis))
            COP_FOR_OWN (v)
                flux[v] = cop_ring_get(at, COP_RING_AVERAGE + axis, v);
        else if (hybrid)
            cop_hybrid_flux(at, axis, lanes, flux);
        else
            cop_weno_flux(at, axis, flux);
        if (cop_is_near_cold(at))
            cop_add_viscosity(at, axis, flux);
        cop_put_own(at, COP_RING_FACE + axis, flux);
        cop_reconstruct_scalars(at, axis, lanes);
        if (sw->limits_faces)
            count += cop_count_faces(at, axis, cop_limit_flux(at, axis, flux));
    }
    return count;
}

COP_INLINE int64_t cop_find_faces_by(const cop_sweep *sw, int axis, bool hybrid, int slab)
{
    int64_t count = 0;
    for (int j = COP_DIM == 3 && axis == 1 ? -1 : 0; j < cop_row_count(sw); j++)
        count += cop_find_row_faces(sw, axis, hybrid, j, slab);
    return count;
}

/* Interleaving the fields' long chains of arithmetic saves a twentieth of these stages' time. Those
 * of WENO need 32 registers for it; with 16 they take a sixth longer. AMD's processors, told by
 * SSE4A, also run them faster without. */
#if __GNUC__ >= 12 && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__)
#define COP_HYBRID_STAGE COP_STAGE __attribute__((optimize("schedule-insns", "sched-pressure")))
#else
#define COP_HYBRID_STAGE COP_STAGE
#endif
#if defined(__x86_64__) && (!defined(__AVX512F__) || defined(__SSE4A__))
#define COP_WENO_STAGE COP_STAGE
#else
#define COP_WENO_STAGE COP_HYBRID_STAGE
#endif

#define COP_DEFINE_FACES(stage, name, axis, hybrid)                                                \
    stage int64_t name(const cop_sweep *restrict sw, int slab)                                     \
    {                                                                                              \
        return (axis) < COP_DIM ? cop_find_faces_by(sw, (axis) % COP_DIM, hybrid, slab) : 0;       \
    }
COP_DEFINE_FACES(COP_WENO_STAGE, cop_weno_x_faces, 0, false)
COP_DEFINE_FACES(COP_WENO_STAGE, cop_weno_y_faces, 1, false)
COP_DEFINE_FACES(COP_WENO_STAGE, cop_weno_z_faces, 2, false)
COP_DEFINE_FACES(COP_HYBRID_STAGE, cop_hybrid_x_faces, 0, true)
COP_DEFINE_FACES(COP_HYBRID_STAGE, cop_hybrid_y_faces, 1, true)
COP_DEFINE_FACES(COP_HYBRID_STAGE, cop_hybrid_z_faces, 2, true)
#undef COP_DEFINE_FACES

/* The upper faces of a slab's cells, and the box's lower ones. Returns how many were limited. */
static int64_t cop_find_faces(const cop_sweep *sw, int slab)
{
    static int64_t (*const stage[2][3])(const cop_sweep *, int) = {
        {cop_weno_x_faces, cop_weno_y_faces, cop_weno_z_faces},
        {cop_hybrid_x_faces, cop_hybrid_y_faces, cop_hybrid_z_faces}};
    if (slab >= sw->cells[COP_LAST_AXIS])
        return 0;
    int64_t limited = slab >= -1 ? stage[sw->hybrid][COP_LAST_AXIS](sw, slab) : 0;
    for (int a = 0; a < COP_LAST_AXIS && slab >= 0; a++)
        limited += stage[sw->hybrid][a](sw, slab);
    return limited;
}

#endif
