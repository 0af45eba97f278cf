/* From the face fluxes to the new state, and both out of the rings. */
#ifndef COP_INTEGRATORS_KERNEL_UPDATE_H
#define COP_INTEGRATORS_KERNEL_UPDATE_H

#include "integrators/block.h"
#include "integrators/kernel/low_order.h"
#include "integrators/kernel/outlet.h"

#include <string.h>

/* U less the divergence of the numerical fluxes, with the hoop stress of the ring `hoop`. */
COP_INLINE cop_vec cop_apply_fluxes(cop_cursor at, int v, int hoop)
{
    cop_vec difference[COP_DIM];
    COP_FOR_AXES (a)
        difference[a] = cop_outflow(at, a, v, cop_ring_beside(at, a, -1, COP_RING_FACE + a, v),
                                    cop_ring_get(at, COP_RING_FACE + a, v), cop_get_hoop(at, hoop));
    return cop_ring_get(at, COP_RING_U, v) - cop_divergence(at.sweep, 1, difference);
}

/* The limiters vouch only for the hoop stress of the step's start, so a cell that the mean stress
 * would spoil takes that one. */
COP_INLINE void cop_limit_hoop(cop_cursor at, cop_state next)
{
    const cop_sweep *sw = at.sweep;
    cop_mask good = cop_is_admissible(&sw->law, next);
    if (__builtin_expect(cop_all(good), 1))
        return;
    if (sw->depth[COP_RING_GAIN]) {
        cop_state whole;
        COP_FOR_OWN (v)
            whole[v] = next[v] + cop_ring_get(at, COP_RING_GAIN, v);
        good |= cop_is_sound(&sw->law, whole);
    }
    COP_FOR_OWN (v)
        if (v == COP_RADIAL)
            next[v] = cop_select(good, next[v], cop_apply_fluxes(at, v, sw->plain_flux));
}

/* Adds the gain to the system's own variables, having limited it in those of the lanes `open` that
 * it would spoil. Returns how many delivered cells lost some of their source. */
COP_INLINE int cop_add_gain(cop_cursor at, cop_mask open, cop_state u)
{
    cop_state base, whole;
    int limited = 0;
    COP_FOR_OWN (v) {
        base[v] = u[v];
        whole[v] = u[v] + cop_ring_get(at, COP_RING_GAIN, v);
    }
    const cop_mask spoiled = open & (cop_is_sound(&at.sweep->law, whole) == 0);
    if (at.sweep->scheme.limiter && cop_bits(spoiled) & cop_lanes_within(at, 0, at.sweep->cells[0]))
        limited = cop_limit_gain(at.sweep, at.i, at.j, at.slab, base, spoiled);
    COP_FOR_OWN (v)
        u[v] += cop_ring_get(at, COP_RING_GAIN, v);
    return limited;
}

/* Adds the scalars' gains. Where one would leave its bounds, all move by one factor toward the
 * fractions that they had without, of the carrier's `fluxed` mass. Returns those lanes. */
COP_STAGE unsigned cop_add_scalar_gains(const cop_sweep *sw, int i, int j, int slab, cop_vec fluxed,
                                        cop_vec carrier, cop_vec *next)
{
    const cop_cursor at = cop_cursor_at(sw, i, j, slab);
    const cop_vec zero = cop_splat(0.0);
    cop_whole_state kept;
    cop_vec theta = cop_splat(1.0);
    COP_FOR_SCALARS (&sw->law, v) {
        kept[v] = carrier * (next[v] / fluxed);
        next[v] += cop_ring_get(at, COP_RING_GAIN, v);
        const cop_vec safe = cop_min(cop_max(next[v], zero), carrier);
        const cop_mask fine =
            cop_is_in_bounds(next[v], carrier) | (cop_is_in_bounds(kept[v], carrier) == 0);
        theta = cop_min(theta, cop_select(fine, 1.0, (safe - kept[v]) / (next[v] - kept[v])));
    }
    if (!sw->scheme.limiter)
        return 0;
    COP_FOR_SCALARS (&sw->law, v)
        next[v] = cop_select(theta < 1, cop_fma(cop_max(theta, zero), next[v] - kept[v], kept[v]),
                             next[v]);
    return cop_bits(theta < 1);
}

/* The state at half the step from the cubic through U, A, B and the new state, which is
 * U + A/2 + B/8 + (next - U - A - B/2) / 8. A forward Euler step has A = next - U and no B. */
COP_INLINE cop_vec cop_half_cubic(cop_cursor at, int v, cop_vec next)
{
    const cop_vec u = cop_ring_get(at, COP_RING_U, v);
    const cop_vec drift =
        at.sweep->depth[COP_RING_DRIFT] ? cop_ring_get(at, COP_RING_DRIFT, v) : 0.375 * (next - u);
    return u + cop_fma(1.0 / 8, next - u, drift);
}

/* That cubic, or the mean of its ends where it is not admissible or the cell is still. */
COP_INLINE void cop_half_step(cop_cursor at, const cop_state next, cop_state half)
{
    COP_FOR_OWN (v)
        half[v] = cop_half_cubic(at, v, next[v]);
    cop_mask good = cop_is_sound(&at.sweep->law, half);
    if (at.sweep->keeps_still)
        good &= cop_ring_get(at, COP_RING_SHOCK, 0) >= 0;
    COP_FOR_OWN (v)
        half[v] = cop_select(good, half[v], 0.5 * (cop_ring_get(at, COP_RING_U, v) + next[v]));
    cop_tidy(&at.sweep->law, half);
}

/* Gives U to the cells of a state that are not admissible. */
COP_INLINE void cop_fall_back(cop_cursor at, cop_state u)
{
    const cop_mask good = cop_is_sound(&at.sweep->law, u);
    COP_FOR_OWN (v)
        u[v] = cop_select(good, u[v], cop_ring_get(at, COP_RING_U, v));
}

/* Whether the cell limiter found a bad cell in a slab or beside it. */
COP_INLINE bool cop_is_near_trouble(const cop_sweep *sw, int slab)
{
    uint64_t rows = 0;
    for (int near = slab - 1; near <= slab + 1; near++)
        rows |= sw->troubled[near & (COP_SLOTS - 1)];
    return rows != 0;
}

/* The half step of the scalars, whose carrier is settled. All take the cubic's fraction, or none.
 */
COP_INLINE void cop_half_scalars(cop_cursor at, cop_vec carrier, const cop_vec *next,
                                 cop_vec half_carrier, cop_vec *half)
{
    const cop_law *eq = &at.sweep->law;
    const cop_vec cubic = cop_half_cubic(at, 0, carrier);
    cop_mask good = cubic > 0;
    COP_FOR_SCALARS (eq, v) {
        half[v] = cop_half_cubic(at, v, next[v]);
        good &= cop_is_in_bounds(half[v], cubic);
    }
    const cop_vec whole = cop_select(good, cubic, cop_ring_get(at, COP_RING_U, 0) + carrier);
    COP_FOR_SCALARS (eq, v) {
        const cop_vec part = cop_select(good, half[v], cop_ring_get(at, COP_RING_U, v) + next[v]);
        half[v] = cop_tidy_scalar(
            cop_select(whole == half_carrier, part, half_carrier * (part / whole)), half_carrier);
    }
}

/* Returns the lanes in which a scalar has left its bounds. */
COP_INLINE unsigned cop_update_scalars(cop_sweep *sw, cop_cursor at, cop_vec fluxed,
                                       cop_vec carrier, cop_vec *next)
{
    COP_FOR_SCALARS (&sw->law, v)
        next[v] = cop_apply_fluxes(at, v, COP_RING_FACE);
    if (sw->sourced)
        sw->limited_sources += cop_count_cells(
            at, cop_add_scalar_gains(sw, at.i, at.j, at.slab, fluxed, carrier, next));
    cop_mask good = cop_splat(0.0) == 0;
    COP_FOR_SCALARS (&sw->law, v) {
        next[v] = cop_tidy_scalar(next[v], carrier);
        good &= cop_is_in_bounds(next[v], carrier);
    }
    return ~cop_bits(good);
}

COP_INLINE void cop_update_row(cop_sweep *sw, int j, int slab)
{
    const cop_law *eq = &sw->law;
    const int end = sw->own.hi[0];
    const bool at_risk = sw->limits_cells && cop_is_near_trouble(sw, slab);
    cop_outlet to_next = cop_outlet_at(sw, &sw->step->next, j, slab), to_half = to_next;
    if (sw->wants_half)
        to_half = cop_outlet_at(sw, &sw->step->half, j, slab);
    for (cop_cursor at = cop_cursor_at(sw, sw->own.lo[0], j, slab); at.i < end; at.i += COP_LANES) {
        cop_state next, half;
        cop_whole_state scalars, half_scalars;
        COP_FOR_OWN (v)
            next[v] = cop_apply_fluxes(at, v, COP_RING_FACE);
        if (COP_CURVED && sw->scheme.limiter)
            cop_limit_hoop(at, next);
        const cop_vec fluxed = next[0];
        if (sw->depth[COP_RING_GAIN])
            sw->limited_sources += cop_add_gain(at, cop_splat(0.0) == 0, next);
        cop_tidy(eq, next);
        if (COP_CARRIES)
            sw->spoiled_cells +=
                cop_count_cells(at, cop_update_scalars(sw, at, fluxed, next[0], scalars));
        if (at_risk)
            sw->spoiled_cells += cop_count_cells(at, ~cop_bits(cop_is_sound(eq, next)));
        cop_write_cells(eq, &to_next, next, scalars, end - at.i);
        if (sw->wants_half) {
            cop_half_step(at, next, half);
            if (at_risk)
                cop_fall_back(at, half);
            if (COP_CARRIES)
                cop_half_scalars(at, next[0], scalars, half[0], half_scalars);
            cop_write_cells(eq, &to_half, half, half_scalars, end - at.i);
        }
    }
}

COP_STAGE void cop_update_cells(cop_sweep *restrict sw, int slab)
{
    for (int j = 0; j < cop_row_count(sw); j++)
        if (cop_is_own_row(sw, j, slab))
            cop_update_row(sw, j, slab);
}

/* A view of the fluxes through the lower or upper faces of a slab's delivered cells. `cells` become
 * the layer beside those faces, counted in the block; returns whether it borders the block. */
static bool cop_view_faces(const cop_sweep *sw, int slab, int axis, int side, cop_box *cells,
                           cop_field *fluxes)
{
    cop_box own = sw->own;
    own.lo[COP_LAST_AXIS] = slab;
    own.hi[COP_LAST_AXIS] = slab + 1;
    own.lo[axis] = side ? own.hi[axis] - 1 : own.lo[axis];
    own.hi[axis] = own.lo[axis] + 1;
    const cop_cursor corner = cop_cursor_at(sw, own.lo[0], COP_DIM == 3 ? own.lo[1] : 0, slab);
    *fluxes = cop_slab_view(cop_shifted(corner, axis, side - 1), COP_RING_FACE + axis);
    *cells = cop_box_from(own, (int[]){-sw->box.lo[0], -sw->box.lo[1], -sw->box.lo[2]});
    return cells->lo[axis] == (side ? sw->step->cells[axis] - 1 : 0);
}

/* Lets nothing but normal momentum through the walls beside a slab. */
static void cop_close_walls(const cop_sweep *sw, int slab)
{
    cop_box cells;
    cop_field fluxes;
    for (int f = 0; f < 2 * COP_DIM; f++)
        if (sw->step->wall[f / 2][f % 2].data &&
            cop_view_faces(sw, slab, f / 2, f % 2, &cells, &fluxes))
            cop_close_face(sw->step, f / 2, f % 2, &cells, fluxes);
}

/* Hands over the fluxes through all faces along an axis of a slab's delivered cells. */
static void cop_deliver_all_faces(const cop_sweep *sw, int slab, int axis)
{
    cop_box faces = sw->own;
    faces.lo[COP_LAST_AXIS] = slab;
    faces.hi[COP_LAST_AXIS] = slab + 1;
    faces.hi[axis]++;
    const cop_field to = cop_field_from(sw->step->all_fluxes[axis], sw->box.lo);
    COP_FOR_ROWS (faces, j, k) {
        const cop_cursor row =
            cop_cursor_at(sw, faces.lo[0], COP_DIM == 3 ? j : 0, COP_DIM == 3 ? k : j);
        for (int v = 0; v < COP_VARS(&sw->law); v++)
            memcpy(cop_field_at(to, v, faces.lo[0], j, k),
                   cop_ring_address(cop_shifted(row, axis, -1), COP_RING_FACE + axis, v),
                   (size_t)cop_box_extent(faces, 0) * sizeof(double));
    }
}

/* Hands over the fluxes of a slab that the step wants. */
static void cop_deliver_faces(const cop_sweep *sw, int slab)
{
    cop_box cells;
    cop_field fluxes;
    for (int f = 0; f < 2 * COP_DIM; f++) {
        const cop_field face = sw->step->face_flux[f / 2][f % 2];
        if (face.data && cop_view_faces(sw, slab, f / 2, f % 2, &cells, &fluxes))
            cop_copy_to_face(face, f / 2, COP_VARS(&sw->law), &cells, fluxes);
    }
    for (int a = 0; a < COP_DIM; a++)
        if (sw->step->all_fluxes[a].data)
            cop_deliver_all_faces(sw, slab, a);
}

#endif
