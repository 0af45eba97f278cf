/* From the face fluxes to the new state, and both out of the rings. */
#ifndef COP_INTEGRATORS_KERNEL_UPDATE_H
#define COP_INTEGRATORS_KERNEL_UPDATE_H

#include "integrators/block.h"
#include "integrators/kernel/limiter.h"
#include "integrators/kernel/outlet.h"

/* Adds the time-averaged source, or with the limiter as much of it as leaves `next` admissible. */
COP_INLINE void add_source(cursor at, state next)
{
    const sweep *sw = at.sweep;
    const law *eq = &sw->law;
    state source, whole;
    get_state(at, RING_AVERAGE + TERMS - 1, source);
    displace(eq, next, sw->dt, source, whole);
    cop_mask fits = is_finite(eq, whole) & is_admissible(eq, whole);
    if (sw->scheme.limiter && !cop_all(fits)) {
        cop_vec theta = cop_splat(0.0);
        for (int n = 1; n <= BISECTIONS; n++) {
            state trial;
            cop_vec more = theta + 1.0 / (1 << n);
            FOR_VARS (eq, v)
                trial[v] = cop_fma(OVERREACH * sw->dt * more, source[v], next[v]);
            theta = cop_select(is_finite(eq, trial) & is_admissible(eq, trial), more, theta);
        }
        FOR_VARS (eq, v) {
            cop_vec part =
                cop_select(theta > 0, cop_fma(sw->dt * theta, source[v], next[v]), next[v]);
            whole[v] = cop_select(fits, whole[v], part);
        }
    }
    FOR_VARS (eq, v)
        next[v] = whole[v];
}

/* The state at half the step from the cubic through U, A, B and the new state, which is
 * U + A/2 + B/8 + (next - U - A - B/2) / 8; the mean of the ends where that is not admissible. */
COP_INLINE void half_step(const law *eq, const state u, const state drift, const state next,
                          state half)
{
    FOR_VARS (eq, v)
        half[v] = u[v] + cop_fma(1.0 / 8, next[v] - u[v], drift[v]);
    cop_mask good = is_finite(eq, half) & is_admissible(eq, half);
    FOR_VARS (eq, v)
        half[v] = cop_select(good, half[v], 0.5 * (u[v] + next[v]));
    FOR_SCALARS (eq, v)
        half[v] = cop_min(cop_max(half[v], cop_splat(0.0)), half[0]);
    tidy(eq, half);
}

COP_INLINE void update_row(const sweep *sw, int j, int slab)
{
    const law *eq = &sw->law;
    outlet to_next = outlet_at(sw, &sw->step->next, j, slab), to_half = to_next;
    if (sw->wants_half)
        to_half = outlet_at(sw, &sw->step->half, j, slab);
    for (cursor at = cursor_at(sw, 0, j, slab); at.i < sw->cells[0]; at.i += COP_LANES) {
        state u, next;
        get_state(at, RING_U, u);
        FOR_VARS (eq, v) {
            cop_vec difference[COP_DIM];
            FOR_AXES (a)
                difference[a] = get(at, RING_FACE + a, v) - get_beside(at, a, -1, RING_FACE + a, v);
            next[v] = u[v] - divergence(sw, 1, difference);
        }
        if (HAS_SOURCE)
            add_source(at, next);
        tidy(eq, next);
        write_cells(eq, &to_next, next, sw->cells[0] - at.i);
        if (sw->wants_half) {
            state drift, half;
            FOR_VARS (eq, v) /* a forward Euler step has A = next - U and no B */
                drift[v] =
                    sw->depth[RING_DRIFT] ? get(at, RING_DRIFT, v) : 0.375 * (next[v] - u[v]);
            half_step(eq, u, drift, next, half);
            write_cells(eq, &to_half, half, sw->cells[0] - at.i);
        }
    }
}

STAGE void update_cells(const sweep *restrict sw, int slab)
{
    for (int j = 0; j < row_count(sw); j++)
        update_row(sw, j, slab);
}

/* A view of one slab of a ring, from the cursor on. */
COP_INLINE cop_field slab_view(cursor at, int ring)
{
    return (cop_field){address(at, ring, 0), row_stride(at.sweep), 0, ROW};
}

/* Hands over a slab's fluxes through the block's boundary. */
static void deliver_faces(const sweep *sw, int slab)
{
    const cop_step *step = sw->step;
    const cursor corner = cursor_at(sw, 0, 0, slab);
    const int nvar = NVAR(&sw->law);
    cop_box cells = sw->box;
    cells.lo[LAST_AXIS] += slab;
    cells.hi[LAST_AXIS] = cells.lo[LAST_AXIS] + 1;
    FOR_AXES (a) {
        if (cells.lo[a] == 0 && step->face_flux[a][0].data)
            cop_copy_to_face(step->face_flux[a][0], a, nvar, &cells,
                             slab_view(shifted(corner, a, -1), RING_FACE + a));
        if (cells.hi[a] == step->cells[a] && step->face_flux[a][1].data)
            cop_copy_to_face(
                step->face_flux[a][1], a, nvar, &cells,
                slab_view(shifted(corner, a, cop_box_extent(cells, a) - 1), RING_FACE + a));
    }
}

#endif
