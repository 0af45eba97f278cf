/* Which rings a step needs, how deep they are, and where they lie in the workspace. */
#ifndef COP_INTEGRATORS_KERNEL_RINGS_H
#define COP_INTEGRATORS_KERNEL_RINGS_H

#include "integrators/kernel/sweep.h"

/* A ring is written `lead` slabs ahead of the update, and last read `last` slabs ahead of it. */
static void cop_plan_ring(cop_sweep *sw, int ring, int lead, int last)
{
    sw->lead[ring] = lead;
    sw->depth[ring] = lead - last + 1;
}

/* Rings for `count` terms, whose reader works `reader` slabs ahead and looks back `behind` slabs
 * at the flux along the sweep. */
static void cop_plan_terms(cop_sweep *sw, int first, int count, int lead, int reader, int behind)
{
    for (int t = 0; t < count; t++)
        cop_plan_ring(sw, first + t, lead, t == COP_LAST_AXIS ? reader - behind : reader);
}

static void cop_plan_taylor_rings(cop_sweep *sw, bool means, bool half)
{
    for (int t = 0; t < COP_TERMS; t++)
        if (COP_KEEPS_ROWS)
            cop_plan_ring(sw, COP_RING_F + t, 7, 0);
        else if (t != COP_LAST_AXIS)
            cop_plan_ring(sw, COP_RING_F + t, 5, 5);
    if (means)
        cop_plan_terms(sw, COP_RING_Q, COP_TERMS, 6, 5, 1);
    cop_plan_terms(sw, COP_RING_F1, COP_TERMS, 5, 4, 1);
    if (sw->scheme.taylor == COP_EXPANDED) {
        cop_plan_ring(sw, COP_RING_A, 5, 1);
    } else {
        cop_plan_ring(sw, COP_RING_A, 5, means ? 2 : 3);
        cop_plan_ring(sw, COP_RING_B, 4, 3);
        cop_plan_terms(sw, COP_RING_F2, COP_TERMS, 4, 3, 1);
    }
    if (half)
        cop_plan_ring(sw, COP_RING_DRIFT, 3, 0);
}

/* Sets the leads and depths for the sweep's scheme. A ring that it does not use has depth 0. */
static void cop_plan_rings(cop_sweep *sw, bool means, bool half)
{
    const bool taylor = cop_is_single_step(sw->scheme.integrator);
    const int ghosts = cop_ghost_layers(&sw->scheme, means);
    cop_plan_ring(sw, COP_RING_U, ghosts, -2);
    if (taylor)
        cop_plan_taylor_rings(sw, means, half);
    cop_plan_terms(sw, COP_RING_AVERAGE, COP_TERMS, 3, 0, 2);
    sw->plain_flux = taylor || means ? COP_RING_F : COP_RING_AVERAGE;
    if (!taylor && means && COP_KEEPS_ROWS)
        cop_plan_terms(sw, COP_RING_F, COP_DIM, 2, 0, 0);
    cop_plan_ring(sw, COP_RING_SPEED, 2, 0);
    if (COP_KEEPS_ROWS)
        cop_plan_ring(sw, COP_RING_PRIMITIVE, 2, 0);
    cop_plan_ring(sw, COP_RING_LOW, 1, 0);
    cop_plan_terms(sw, COP_RING_FACE, COP_DIM, 0, 0, 1);
}

static int cop_slab_count(const cop_sweep *sw)
{
    int count = 0;
    for (int ring = 0; ring < COP_RINGS; ring++)
        count += sw->depth[ring];
    return count;
}

/* The doubles in so many rows. */
static size_t cop_rows_size(const cop_sweep *sw, int rows)
{
    return (size_t)(rows * cop_row_stride(sw));
}

/* The rows of a slab beyond each side of the box. */
static int cop_halo_rows(const cop_sweep *sw)
{
    return COP_DIM == 3 ? sw->lead[COP_RING_U] : 0;
}

/* Lanes beyond a row's margin may be loaded; this many doubles around the slabs cover them. */
enum { COP_RING_GUARD = 16 };

static size_t cop_workspace_size(const cop_equations *equations, const cop_scheme *scheme,
                                 const int cells[3])
{
    cop_sweep sw = {.law = cop_law_of(equations), .scheme = *scheme};
    cop_plan_rings(&sw, true, true);
    int rows = COP_DIM == 3 ? cop_min_int(cells[1], COP_MAX_HEIGHT) + 2 * cop_halo_rows(&sw) : 1;
    return cop_slab_count(&sw) * cop_rows_size(&sw, rows) + 2 * (size_t)COP_RING_GUARD;
}

/* Aligns the cells where most rows start: see cop_row_start. The stages that work ahead have halos,
 * but what only the faces across the sweep read is aligned for them. */
COP_INLINE int cop_ring_margin(const cop_sweep *sw, int ring)
{
    return sw->lead[ring] > 0 && ring != COP_RING_AVERAGE + COP_LAST_AXIS ? 8 + COP_LANES / 2 : 8;
}

/* Gives `count` rings the slabs that their stage writes when the update is at `slab`. They get the
 * memory that was last given up, which is still in cache. */
COP_INLINE void cop_claim_slabs(cop_sweep *sw, int first, int count, int slab)
{
    for (int ring = first; ring < first + count; ring++)
        if (sw->depth[ring])
            sw->slab[(slab + sw->lead[ring]) & (COP_SLOTS - 1)][ring] =
                sw->spare[--sw->spares] + cop_ring_margin(sw, ring);
}

/* Takes back their oldest slabs. */
COP_INLINE void cop_retire_slabs(cop_sweep *sw, int first, int count, int slab)
{
    for (int ring = first; ring < first + count; ring++)
        if (sw->depth[ring])
            sw->spare[sw->spares++] =
                sw->slab[(slab + sw->lead[ring] - sw->depth[ring] + 1) & (COP_SLOTS - 1)][ring] -
                cop_ring_margin(sw, ring);
}

/* Deals out the workspace, as if the update had just left the slab before `first`. */
static void cop_place_rings(cop_sweep *sw, int first)
{
    double *origin = sw->step->workspace + COP_RING_GUARD + cop_rows_size(sw, cop_halo_rows(sw));
    sw->spares = cop_slab_count(sw);
    for (int n = 0; n < sw->spares; n++)
        sw->spare[sw->spares - 1 - n] =
            origin + n * cop_rows_size(sw, cop_row_count(sw) + 2 * cop_halo_rows(sw));
    for (int ring = 0; ring < COP_RINGS; ring++)
        for (int n = 1; n < sw->depth[ring]; n++)
            cop_claim_slabs(sw, ring, 1, first - n);
}

#endif
