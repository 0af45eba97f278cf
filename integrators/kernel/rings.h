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
    plan_terms(sw, RING_F, TERMS, 7, 5, 2);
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

/* Sets the leads and depths for the sweep's scheme. */
static void plan_rings(sweep *sw, bool means, bool half)
{
    const bool taylor = cop_is_single_step(sw->scheme.integrator);
    const int ghosts = cop_ghost_layers(&sw->scheme, means);
    for (int ring = 0; ring < RINGS; ring++)
        sw->lead[ring] = sw->depth[ring] = 0;
    plan_ring(sw, RING_U, ghosts, -2);
    if (taylor)
        plan_taylor_rings(sw, means, half);
    plan_terms(sw, RING_AVERAGE, TERMS, taylor ? 3 : ghosts, 0, 2);

    plan_ring(sw, RING_PRIMITIVE, 2, 0);
    plan_terms(sw, RING_SPEED, COP_DIM, 2, 0, 0);
    sw->plain_flux = taylor || means ? RING_LATE_F : RING_AVERAGE;
    if (sw->scheme.limiter && sw->plain_flux == RING_LATE_F)
        plan_terms(sw, RING_LATE_F, COP_DIM, 2, 0, 0);
    plan_ring(sw, RING_LOW, 1, 0);
    plan_terms(sw, RING_FACE, COP_DIM, 0, 0, 1);
    plan_ring(sw, RING_NEXT, 0, 0);
    if (half)
        plan_ring(sw, RING_HALF, 0, 0);
}

/* The doubles in a slab of a ring, for a box of `rows` rows along y. Each ring has halo rows for
 * its lead, which is how far its stage reaches. */
static size_t slab_size(const sweep *sw, int ring, int rows)
{
    int halo = COP_DIM == 3 ? cop_max_int(sw->lead[ring], 1) : 0;
    return (size_t)((COP_DIM == 3 ? rows : 1) + 2 * halo) * NVAR(&sw->law) * ROW;
}

/* Lanes beyond a row's margin may be loaded; this many doubles around the rings cover them. */
enum { GUARD = 2 * MARGIN };

static size_t workspace_size(const cop_equations *equations, const cop_scheme *scheme,
                             const int cells[3])
{
    sweep sw = {.law = law_of(equations), .scheme = *scheme};
    size_t size = 2 * (size_t)GUARD;
    plan_rings(&sw, true, true);
    for (int ring = 0; ring < RINGS; ring++)
        size += sw.depth[ring] * slab_size(&sw, ring, cop_min_int(cells[1], MAX_HEIGHT));
    return size;
}

/* Deals out the workspace, as if the update had just left the slab before `first`. */
static void place_rings(sweep *sw, int first)
{
    double *next = sw->step->workspace + GUARD;
    for (int ring = 0; ring < RINGS; ring++) {
        size_t size = slab_size(sw, ring, sw->cells[1]);
        size_t halo = (size - (size_t)row_count(sw) * NVAR(&sw->law) * ROW) / 2;
        /* Stages that reach three or four cells start half a vector out; align their stores. */
        int margin = sw->lead[ring] >= 1 && sw->lead[ring] <= 4 ? MARGIN / 2 : MARGIN;
        for (int n = 1; n <= sw->depth[ring]; n++, next += size)
            sw->slab[(first + sw->lead[ring] - n) & (SLOTS - 1)][ring] = next + halo + margin;
    }
}

/* Gives each ring's oldest slab to its stage, for when the update is at `slab`. */
static void turn_rings(sweep *sw, int slab)
{
    for (int ring = 0; ring < RINGS; ring++) {
        int newest = slab + sw->lead[ring];
        sw->slab[newest & (SLOTS - 1)][ring] =
            sw->slab[(newest - sw->depth[ring]) & (SLOTS - 1)][ring];
    }
}

#endif
