/* The cells that each stage of a sweep covers, and the loops over them. */
#ifndef COP_INTEGRATORS_KERNEL_REGIONS_H
#define COP_INTEGRATORS_KERNEL_REGIONS_H

#include "integrators/kernel/cursor.h"

/* The cells that a stage works on: the box with `arm` more layers along one axis at a time, and all
 * that lies within `slack` moves of that cross. */
typedef struct {
    int arm, slack;
} cop_reach;

COP_INLINE int cop_distance_outside(int index, int cells)
{
    return cop_max_int(cop_max_int(-index, index - cells + 1), 0);
}

/* How far along x the region reaches beyond the box, in a row that lies y rows and z slabs outside
 * it; a negative number if it has no cells there. */
COP_INLINE int cop_reach_at(cop_reach shape, int y, int z)
{
    if (COP_DIM == 1 && z > 0)
        return -1;
    if (y + z <= shape.slack)
        return shape.arm + shape.slack - y - z;
    return shape.slack - cop_min_int(y, z) - cop_max_int(cop_max_int(y, z) - shape.arm, 0);
}

COP_INLINE int cop_row_reach(const cop_sweep *sw, cop_reach shape, int j, int slab)
{
    return cop_reach_at(shape, COP_DIM == 3 ? cop_distance_outside(j, sw->cells[1]) : 0,
                        cop_distance_outside(slab, sw->cells[COP_LAST_AXIS]));
}

/* Whether a stage on `reader`, with stencils of this `reach`, uses the flux along `axis` in the
 * cursor's row. */
COP_INLINE bool cop_is_read(cop_cursor at, int axis, cop_reach reader, int reach)
{
    const cop_sweep *sw = at.sweep;
    int y = COP_DIM == 3 ? cop_distance_outside(at.j, sw->cells[1]) : 0;
    int z = cop_distance_outside(at.slab, sw->cells[COP_LAST_AXIS]);
    return cop_reach_at(reader, axis == 1 && COP_DIM == 3 ? cop_max_int(y - reach, 0) : y,
                        axis == COP_LAST_AXIS ? cop_max_int(z - reach, 0) : z) >= 0;
}

/* A row with a halo starts half a vector out, or whole vectors further. That wastes no lane on a
 * halo of four cells, and the rings are aligned to suit. */
COP_INLINE int cop_row_start(int reach)
{
    const int half = COP_LANES / 2;
    return reach == 0 ? 0 : -half - (reach - half + COP_LANES - 1) / COP_LANES * COP_LANES;
}

COP_INLINE int cop_row_halo(cop_reach shape)
{
    return COP_DIM == 3 ? shape.arm + shape.slack : 0;
}

COP_INLINE int cop_row_count(const cop_sweep *sw)
{
    return COP_DIM == 3 ? sw->cells[1] : 1;
}

/* A bit for each lane of the cursor's vector that lies in [first, end) along x. */
COP_INLINE unsigned cop_lanes_within(cop_cursor at, int first, int end)
{
    if (__builtin_expect(at.i >= first && at.i + COP_LANES <= end, 1))
        return (1U << COP_LANES) - 1;
    const int skipped = cop_max_int(first - at.i, 0), lanes = cop_min_int(end - at.i, COP_LANES);
    return lanes <= skipped ? 0 : (1U << lanes) - (1U << skipped);
}

/* Whether the sweep delivers any cells of a slab, or of a row. */
COP_INLINE bool cop_is_own_slab(const cop_sweep *sw, int slab)
{
    return slab >= sw->own.lo[COP_LAST_AXIS] && slab < sw->own.hi[COP_LAST_AXIS];
}

COP_INLINE bool cop_is_own_row(const cop_sweep *sw, int j, int slab)
{
    return cop_is_own_slab(sw, slab) && (COP_DIM < 3 || (j >= sw->own.lo[1] && j < sw->own.hi[1]));
}

/* How many of these lanes' cells it delivers. */
COP_INLINE int cop_count_cells(cop_cursor at, unsigned lanes)
{
    const cop_sweep *sw = at.sweep;
    if (__builtin_expect((lanes & ((1U << COP_LANES) - 1)) == 0, 1))
        return 0;
    lanes &= cop_lanes_within(at, sw->own.lo[0], sw->own.hi[0]);
    return cop_is_own_row(sw, at.j, at.slab) ? __builtin_popcount(lanes) : 0;
}

/* The first vector of a row with this reach, and the end of its cells; if `stirred`, within the
 * sweep's spans. */
COP_INLINE int cop_first_vector(const cop_sweep *sw, int reach, int j, int slab, bool stirred)
{
    const int start = cop_row_start(reach);
    const int skipped =
        stirred
            ? cop_max_int(sw->stirred[slab & (COP_SLOTS - 1)].first[COP_SPAN_ORIGIN + j] - start, 0)
            : 0;
    return start + (skipped & -COP_LANES);
}

COP_INLINE int cop_row_end(const cop_sweep *sw, int reach, int j, int slab, bool stirred)
{
    const int end = sw->cells[0] + reach;
    return stirred ? cop_min_int(end, sw->stirred[slab & (COP_SLOTS - 1)].end[COP_SPAN_ORIGIN + j])
                   : end;
}

/* Moves the cursor `at` over a region's part of one slab, so many times with one scalar after
 * another. Lanes beyond the region hold anything. */
#define COP_FOR_PASSES(at, sw, shape, slab, passes, stirred)                                       \
    for (int j_ = -cop_row_halo(shape); j_ < cop_row_count(sw) + cop_row_halo(shape); j_++)        \
        for (int reach_ = cop_row_reach(sw, shape, j_, slab), pass_ = 0,                           \
                 end_ = cop_row_end(sw, reach_, j_, slab, stirred);                                \
             reach_ >= 0 && pass_ < cop_max_int(passes, 1); pass_++)                               \
            for (cop_cursor at = {sw, cop_first_vector(sw, reach_, j_, slab, stirred), j_, slab,   \
                                  0, 0, 0, pass_};                                                 \
                 (at).i < end_; (at).i += COP_LANES)

/* Once; once for each scalar; and the same within the spans. */
#define COP_FOR_REGION(at, sw, shape, slab) COP_FOR_PASSES (at, sw, shape, slab, 1, false)
#define COP_FOR_STATES(at, sw, shape, slab)                                                        \
    COP_FOR_PASSES (at, sw, shape, slab, COP_VARS(&(sw)->law) - COP_NVAR, false)
#define COP_FOR_STIRRED(at, sw, shape, slab)                                                       \
    COP_FOR_PASSES (at, sw, shape, slab, COP_VARS(&(sw)->law) - COP_NVAR, !COP_CARRIES)

#endif
