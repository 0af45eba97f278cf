/* From the face fluxes to the new state, and both out of the rings. */
#ifndef COP_INTEGRATORS_KERNEL_UPDATE_H
#define COP_INTEGRATORS_KERNEL_UPDATE_H

#include "integrators/block.h"
#include "integrators/kernel/limiter.h"
#include "integrators/kernel/outlet.h"

/* Adds the time-averaged source, or with the limiter as much of it as leaves `next` admissible. */
COP_INLINE void cop_add_source(cop_cursor at, cop_state next)
{
    const cop_sweep *sw = at.sweep;
    const cop_law *eq = &sw->law;
    cop_state source, whole;
    cop_get_state(at, COP_RING_AVERAGE + COP_TERMS - 1, source);
    cop_displace(eq, next, sw->dt, source, whole);
    cop_mask fits = cop_is_finite(eq, whole) & cop_is_admissible(eq, whole);
    if (sw->scheme.limiter && !cop_all(fits)) {
        cop_vec theta = cop_splat(0.0);
        for (int n = 1; n <= COP_BISECTIONS; n++) {
            cop_state trial;
            cop_vec more = theta + 1.0 / (1 << n);
            COP_FOR_VARS (eq, v)
                trial[v] = cop_fma(COP_OVERREACH * sw->dt * more, source[v], next[v]);
            theta =
                cop_select(cop_is_finite(eq, trial) & cop_is_admissible(eq, trial), more, theta);
        }
        COP_FOR_VARS (eq, v) {
            cop_vec part =
                cop_select(theta > 0, cop_fma(sw->dt * theta, source[v], next[v]), next[v]);
            whole[v] = cop_select(fits, whole[v], part);
        }
    }
    COP_FOR_VARS (eq, v)
        next[v] = whole[v];
}

/* The state at half the step from the cubic through U, A, B and the new state, which is
 * U + A/2 + B/8 + (next - U - A - B/2) / 8; the mean of the ends where that is not admissible. */
COP_INLINE void cop_half_step(const cop_law *eq, const cop_state u, const cop_state drift,
                              const cop_state next, cop_state half)
{
    COP_FOR_VARS (eq, v)
        half[v] = u[v] + cop_fma(1.0 / 8, next[v] - u[v], drift[v]);
    cop_mask good = cop_is_finite(eq, half) & cop_is_admissible(eq, half);
    COP_FOR_VARS (eq, v)
        half[v] = cop_select(good, half[v], 0.5 * (u[v] + next[v]));
    COP_FOR_SCALARS (eq, v)
        half[v] = cop_min(cop_max(half[v], cop_splat(0.0)), half[0]);
    cop_tidy(eq, half);
}

COP_INLINE void cop_update_row(const cop_sweep *sw, int j, int slab)
{
    const cop_law *eq = &sw->law;
    cop_outlet to_next = cop_outlet_at(sw, &sw->step->next, j, slab), to_half = to_next;
    if (sw->wants_half)
        to_half = cop_outlet_at(sw, &sw->step->half, j, slab);
    for (cop_cursor at = cop_cursor_at(sw, 0, j, slab); at.i < sw->cells[0]; at.i += COP_LANES) {
        cop_state u, next;
        cop_get_state(at, COP_RING_U, u);
        COP_FOR_VARS (eq, v) {
            cop_vec difference[COP_DIM];
            COP_FOR_AXES (a)
                difference[a] = cop_ring_get(at, COP_RING_FACE + a, v) -
                                cop_ring_beside(at, a, -1, COP_RING_FACE + a, v);
            next[v] = u[v] - cop_divergence(sw, 1, difference);
        }
        if (COP_SOURCED)
            cop_add_source(at, next);
        cop_tidy(eq, next);
        cop_write_cells(eq, &to_next, next, sw->cells[0] - at.i);
        if (sw->wants_half) {
            cop_state drift, half;
            COP_FOR_VARS (eq, v) /* a forward Euler step has A = next - U and no B */
                drift[v] = sw->depth[COP_RING_DRIFT] ? cop_ring_get(at, COP_RING_DRIFT, v)
                                                     : 0.375 * (next[v] - u[v]);
            cop_half_step(eq, u, drift, next, half);
            cop_write_cells(eq, &to_half, half, sw->cells[0] - at.i);
        }
    }
}

COP_STAGE void cop_update_cells(const cop_sweep *restrict sw, int slab)
{
    for (int j = 0; j < cop_row_count(sw); j++)
        cop_update_row(sw, j, slab);
}

/* A view of one slab of a ring, from the cursor on. */
COP_INLINE cop_field cop_slab_view(cop_cursor at, int ring)
{
    return (cop_field){cop_ring_address(at, ring, 0), cop_row_stride(at.sweep), 0, COP_RING_ROW};
}

/* Hands over a slab's fluxes through the block's boundary. */
static void cop_deliver_faces(const cop_sweep *sw, int slab)
{
    const cop_step *step = sw->step;
    const cop_cursor corner = cop_cursor_at(sw, 0, 0, slab);
    const int nvar = COP_VARS(&sw->law);
    cop_box cells = sw->box;
    cells.lo[COP_LAST_AXIS] += slab;
    cells.hi[COP_LAST_AXIS] = cells.lo[COP_LAST_AXIS] + 1;
    COP_FOR_AXES (a) {
        if (cells.lo[a] == 0 && step->face_flux[a][0].data)
            cop_copy_to_face(step->face_flux[a][0], a, nvar, &cells,
                             cop_slab_view(cop_shifted(corner, a, -1), COP_RING_FACE + a));
        if (cells.hi[a] == step->cells[a] && step->face_flux[a][1].data)
            cop_copy_to_face(step->face_flux[a][1], a, nvar, &cells,
                             cop_slab_view(cop_shifted(corner, a, cop_box_extent(cells, a) - 1),
                                           COP_RING_FACE + a));
    }
}

#endif
