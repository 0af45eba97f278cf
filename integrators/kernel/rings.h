/* Which rings a step needs, how deep they are, and where they lie in the workspace. */
#ifndef COP_INTEGRATORS_KERNEL_RINGS_H
#define COP_INTEGRATORS_KERNEL_RINGS_H

#include "integrators/kernel/sweep.h"

/* A ring is written `lead` slabs ahead of the update, and last read `last` slabs ahead of it. */
static void plan_ring(sweep *sw, int ring, int lead, int last)
{
    sw->lead[ring] = lead;
    sw->depth[ring] = lead - last + 1;
}

/* Rings for `count` terms, whose reader works `reader` slabs ahead and looks back `behind` slabs
 * at the flux along the sweep. */
static void plan_terms(sweep *sw, int first, int count, int lead, int reader, int behind)
{
    for (int t = 0; t < count; t++)
        plan_ring(sw, first + t, lead, t == LAST_AXIS ? reader - behind : reader);
}

static void plan_taylor_rings(sweep *sw, bool means, bool half)
{
    for (int t = 0; t < TERMS; t++)
        if (KEEPS_ROWS)
            plan_ring(sw, RING_F + t, 7, 0);
        else if (t != LAST_AXIS)
            plan_ring(sw, RING_F + t, 5, 5);
    if (means)
        plan_terms(sw, RING_Q, TERMS, 6, 5, 1);
    plan_terms(sw, RING_F1, TERMS, 5, 4, 1);
    if (sw->scheme.taylor == COP_EXPANDED) {
        plan_ring(sw, RING_A, 5, 1);
    } else {
        plan_ring(sw, RING_A, 5, means ? 2 : 3);
        plan_ring(sw, RING_B, 4, 3);
        plan_terms(sw, RING_F2, TERMS, 4, 3, 1);
    }
    if (half)
        plan_ring(sw, RING_DRIFT, 3, 0);
}

/* Sets the leads and depths for the sweep's scheme. A ring that it does not use has depth 0. */
static void plan_rings(sweep *sw, bool means, bool half)
{
    const bool taylor = cop_is_single_step(sw->scheme.integrator);
    const int ghosts = cop_ghost_layers(&sw->scheme, means);
    plan_ring(sw, RING_U, ghosts, -2);
    if (taylor)
        plan_taylor_rings(sw, means, half);
    plan_terms(sw, RING_AVERAGE, TERMS, 3, 0, 2);
    sw->plain_flux = taylor || means ? RING_F : RING_AVERAGE;
    if (!taylor && means && KEEPS_ROWS)
        plan_terms(sw, RING_F, COP_DIM, 2, 0, 0);
    plan_ring(sw, RING_SPEED, 2, 0);
    if (KEEPS_ROWS)
        plan_ring(sw, RING_PRIMITIVE, 2, 0);
    plan_ring(sw, RING_LOW, 1, 0);
    plan_terms(sw, RING_FACE, COP_DIM, 0, 0, 1);
}

static int slab_count(const sweep *sw)
{
    int count = 0;
    for (int ring = 0; ring < RINGS; ring++)
        count += sw->depth[ring];
    return count;
}

/* The doubles in so many rows. */
static size_t rows_size(const sweep *sw, int rows)
{
    return (size_t)(rows * row_stride(sw));
}

/* The rows of a slab beyond each side of the box. */
static int halo_rows(const sweep *sw)
{
    return COP_DIM == 3 ? sw->lead[RING_U] : 0;
}

/* Lanes beyond a row's margin may be loaded; this many doubles around the slabs cover them. */
enum { GUARD = 16 };

static size_t workspace_size(const cop_equations *equations, const cop_scheme *scheme,
                             const int cells[3])
{
    sweep sw = {.law = law_of(equations), .scheme = *scheme};
    plan_rings(&sw, true, true);
    int rows = COP_DIM == 3 ? cop_min_int(cells[1], MAX_HEIGHT) + 2 * halo_rows(&sw) : 1;
    return slab_count(&sw) * rows_size(&sw, rows) + 2 * (size_t)GUARD;
}

/* Aligns the cells where most rows start: see row_start. The stages that work ahead have halos, but
 * what only the faces across the sweep read is aligned for them. */
COP_INLINE int ring_margin(const sweep *sw, int ring)
{
    return sw->lead[ring] > 0 && ring != RING_AVERAGE + LAST_AXIS ? 8 + COP_LANES / 2 : 8;
}

/* Gives `count` rings the slabs that their stage writes when the update is at `slab`. They get the
 * memory that was last given up, which is still in cache. */
COP_INLINE void claim(sweep *sw, int first, int count, int slab)
{
    for (int ring = first; ring < first + count; ring++)
        if (sw->depth[ring])
            sw->slab[(slab + sw->lead[ring]) & (SLOTS - 1)][ring] =
                sw->spare[--sw->spares] + ring_margin(sw, ring);
}

/* Takes back their oldest slabs. */
COP_INLINE void retire(sweep *sw, int first, int count, int slab)
{
    for (int ring = first; ring < first + count; ring++)
        if (sw->depth[ring])
            sw->spare[sw->spares++] =
                sw->slab[(slab + sw->lead[ring] - sw->depth[ring] + 1) & (SLOTS - 1)][ring] -
                ring_margin(sw, ring);
}

/* Deals out the workspace, as if the update had just left the slab before `first`. */
static void place_rings(sweep *sw, int first)
{
    double *origin = sw->step->workspace + GUARD + rows_size(sw, halo_rows(sw));
    sw->spares = slab_count(sw);
    for (int n = 0; n < sw->spares; n++)
        sw->spare[sw->spares - 1 - n] =
            origin + n * rows_size(sw, row_count(sw) + 2 * halo_rows(sw));
    for (int ring = 0; ring < RINGS; ring++)
        for (int n = 1; n < sw->depth[ring]; n++)
            claim(sw, ring, 1, first - n);
}

#endif
