/* Positivity, cell by cell. Only a cell that the whole update would spoil moves its faces' fluxes
 * toward F_low, each until it can bear its share. The cell across such a face must know, so where
 * a box has a steep face on its boundary, it also tries the update on the next layer of cells. */
#ifndef COP_INTEGRATORS_KERNEL_CELL_LIMITER_H
#define COP_INTEGRATORS_KERNEL_CELL_LIMITER_H

#include "integrators/kernel/update.h"

/* Whether U changes across the upper faces of some cells, or bends around them, by a good part of
 * what would spoil it. Other faces are never limited. */
COP_INLINE cop_mask cop_is_steep(const cop_law *eq, cop_field state, const double *cells, int axis)
{
    const ptrdiff_t next = cop_field_step(state, axis);
    cop_state sum, change, bend;
    COP_FOR_OWN (v) {
        const double *u = cells + v * state.var;
        const cop_vec left = cop_load(u), right = cop_load(u + next);
        sum[v] = 0.5 * (left + right);
        change[v] = right - left;
        bend[v] = cop_fma(-2.0, sum[v], cop_load(u - 2 * next) + cop_load(u + 3 * next));
    }
    return (cop_is_slight(eq, sum, 4, change) & cop_is_slight(eq, sum, 4, bend)) == 0;
}

/* Whether any face on one side of a box is steep. */
COP_STAGE bool cop_has_steep_side(const cop_sweep *sw, cop_box box, int axis, int side)
{
    const cop_field state = sw->step->state;
    box.lo[axis] = (side ? box.hi[axis] : box.lo[axis]) - 1;
    box.hi[axis] = box.lo[axis] + 1;
    COP_FOR_ROWS (box, j, k)
        for (int i = box.lo[0]; i < box.hi[0]; i += COP_LANES) {
            const cop_mask steep =
                cop_is_steep(&sw->law, state, cop_field_at(state, 0, i, j, k), axis);
            if (cop_bits(steep) & ((1U << cop_min_int(box.hi[0] - i, COP_LANES)) - 1))
                return true;
        }
    return false;
}

/* The cells on which a box must try the update. */
static cop_box cop_box_to_try(const cop_sweep *sw, cop_box box)
{
    cop_box wider = box;
    for (int a = 0; a < COP_DIM; a++) {
        wider.lo[a] -= cop_has_steep_side(sw, box, a, 0);
        wider.hi[a] += cop_has_steep_side(sw, box, a, 1);
    }
    return wider;
}

COP_INLINE bool cop_is_troubled(cop_cursor at)
{
    return at.sweep->troubled[(at.slab + at.dslab) & (COP_SLOTS - 1)] >> (at.j + at.dj) & 1;
}

/* Only rows with a bad cell have shares. */
static void cop_open_shares(cop_sweep *sw, int j, int slab)
{
    sw->troubled[slab & (COP_SLOTS - 1)] |= (uint64_t)1 << j;
    for (cop_cursor at = cop_cursor_at(sw, 0, j, slab); at.i < sw->cells[0]; at.i += COP_LANES)
        COP_EACH (side, 2)
            COP_FOR_AXES (a)
                cop_ring_put(at, COP_RING_SHARE + side, a, cop_splat(1.0));
}

/* Notes what the cells of `bad` can bear of each face's flux. */
COP_STAGE void cop_find_shares(cop_sweep *sw, int i, int j, int slab, cop_mask bad)
{
    const cop_law *eq = &sw->law;
    const cop_cursor at = cop_cursor_at(sw, i, j, slab);
    const cop_field state = sw->step->state;
    if (!cop_is_troubled(at))
        cop_open_shares(sw, j, slab);
    cop_state twice[COP_DIM][2], low;
    cop_low_order_step(at, twice, low);
    if (sw->depth[COP_RING_GAIN])
        sw->limited_sources += cop_add_gain(at, bad, low);
    for (int a = 0; a < COP_DIM; a++)
        for (int side = 0; side < 2; side++) {
            const cop_cursor face = cop_shifted(at, a, side - 1);
            cop_state excess;
            COP_FOR_OWN (v)
                excess[v] =
                    cop_fma(-0.5, twice[a][side][v], cop_ring_get(face, COP_RING_FACE + a, v));
            const cop_mask open =
                bad & (cop_is_steep(eq, state, cop_block_address(face, state), a) |
                       (cop_is_finite(excess) == 0));
            const double reach = COP_OVERREACH * (1 - 2 * side) * (2 * COP_DIM * sw->lambda[a]);
            const cop_vec share = cop_bearable_share(eq, low, reach * cop_opening(at, a, side),
                                                     excess, cop_bits(open));
            cop_ring_put(at, COP_RING_SHARE + side, a, cop_select(open, share, 1.0));
        }
}

/* Tries the update on a slab. Where the fluxes alone do no harm, only the gain is limited. */
COP_STAGE void cop_find_bad_cells(cop_sweep *sw, int slab)
{
    const cop_law *eq = &sw->law;
    sw->troubled[slab & (COP_SLOTS - 1)] = 0;
    COP_FOR_REGION (at, sw, ((cop_reach){0, 0}), slab) {
        cop_state next;
        COP_FOR_OWN (v)
            next[v] = cop_apply_fluxes(at, v, COP_RING_FACE);
        cop_mask good = cop_is_sound(eq, next);
        if (sw->depth[COP_RING_GAIN]) {
            COP_FOR_OWN (v)
                next[v] += cop_ring_get(at, COP_RING_GAIN, v);
            good |= cop_settle_work(sw, at, next);
        }
        if (__builtin_expect((~cop_bits(good) & cop_lanes_within(at, 0, sw->cells[0])) != 0, 0))
            cop_find_shares(sw, at.i, at.j, slab, good == 0);
    }
}

/* Limits the faces between the cells of a row and the next ones along an axis. */
COP_INLINE int64_t cop_limit_row(const cop_sweep *sw, int axis, int j, int slab)
{
    const int end = sw->cells[0] - (axis == 0);
    cop_cursor at = cop_cursor_at(sw, 0, j, slab);
    if (axis > 0 && cop_index_along(at, axis) + 1 == sw->cells[axis])
        return 0;
    const bool below = cop_is_troubled(at), above = cop_is_troubled(cop_shifted(at, axis, 1));
    int64_t count = 0;
    for (; (below || above) && at.i < end; at.i += COP_LANES) {
        cop_vec theta = below ? cop_ring_get(at, COP_RING_SHARE + 1, axis) : cop_splat(1.0);
        if (above)
            theta = cop_min(theta, cop_ring_beside(at, axis, 1, COP_RING_SHARE, axis));
        const unsigned limited = cop_bits(theta < 1) & cop_lanes_within(at, 0, end);
        if (limited)
            cop_blend_flux(at, axis, cop_select(cop_mask_of(limited), theta, 1.0));
        count += cop_count_faces(at, axis, limited);
    }
    return count;
}

/* Limits the upper faces of a slab, once the next has been tried. Returns how many. */
COP_STAGE int64_t cop_limit_bad_cells(const cop_sweep *sw, int slab)
{
    int64_t count = 0;
    if (sw->troubled[slab & (COP_SLOTS - 1)] | sw->troubled[(slab + 1) & (COP_SLOTS - 1)])
        for (int j = 0; j < cop_row_count(sw); j++)
            COP_FOR_AXES (a)
                count += cop_limit_row(sw, a, j, slab);
    return count;
}

#endif
