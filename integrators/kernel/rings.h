/* Which rings a step needs, how deep they are, where they lie in the workspace, and how U gets
 * into its own. */
#ifndef COP_INTEGRATORS_KERNEL_RINGS_H
#define COP_INTEGRATORS_KERNEL_RINGS_H

#include "integrators/kernel/regions.h"

/* Rows are too short to be worth dealing out anew at each slab, so a ring of them keeps its
 * memory. */
enum { COP_FIXED_RINGS = COP_DIM < 3 };

/* A ring is written `lead` slabs ahead of the faces, and last read `last` slabs ahead of them. */
static void cop_plan_ring(cop_sweep *sw, int ring, int lead, int last)
{
    sw->lead[ring] = lead;
    sw->depth[ring] = lead - last + 1;
    while (COP_FIXED_RINGS && COP_SLOTS % sw->depth[ring] != 0)
        sw->depth[ring]++;
}

/* Rings for a flux along each axis, whose reader works `reader` slabs ahead and looks back `behind`
 * slabs at the flux along the sweep. */
static void cop_plan_fluxes(cop_sweep *sw, int first, int lead, int reader, int behind)
{
    for (int a = 0; a < COP_DIM; a++)
        cop_plan_ring(sw, first + a, lead, a == COP_LAST_AXIS ? reader - behind : reader);
}

static void cop_plan_taylor_rings(cop_sweep *sw)
{
    const bool means = sw->mean_weight != 0, nested = sw->scheme.taylor == COP_NESTED;
    for (int a = 0; a < COP_DIM; a++)
        if (COP_KEEPS_ROWS)
            cop_plan_ring(sw, COP_RING_F + a, 7, -sw->lag);
        else if (a != COP_LAST_AXIS)
            cop_plan_ring(sw, COP_RING_F + a, 5, 5);
    if (means)
        cop_plan_fluxes(sw, COP_RING_Q, 6, 5, 1);
    if (sw->scheme.taylor_limiter)
        cop_plan_ring(sw, COP_RING_CALM, 5, 3);
    cop_plan_ring(sw, COP_RING_A, 5, !nested ? 1 : means ? 2 : 3);
    cop_plan_fluxes(sw, COP_RING_F1, 5, 4, 1);
    cop_plan_ring(sw, COP_RING_B, 4, 3);
    cop_plan_fluxes(sw, COP_RING_F2, 4, 3, 1);
    if (sw->scheme.split_state == COP_SPLIT_MEAN)
        sw->split_state = COP_RING_MEAN;
    if (sw->split_state == COP_RING_MEAN || sw->sourced || sw->forced)
        cop_plan_ring(sw, COP_RING_MEAN, 3, -2);
    if (sw->wants_half)
        cop_plan_ring(sw, COP_RING_DRIFT, 3, -sw->lag);
    for (int k = 0; k < 3 && sw->sourced; k++)
        cop_plan_ring(sw, COP_RING_S + k, 5 - k, !nested && k == 1 ? 2 : 3);
}

/* Sets the leads and depths for the sweep's scheme. A ring that it does not use has depth 0. */
static void cop_plan_rings(cop_sweep *sw)
{
    const bool taylor = cop_is_single_step(sw->scheme.integrator), means = sw->mean_weight != 0;
    const int lag = sw->lag = sw->limits_cells;
    sw->split_state = COP_RING_U;
    cop_plan_ring(sw, COP_RING_U, taylor ? 7 : 3 + means, -2);
    if (taylor)
        cop_plan_taylor_rings(sw);
    sw->plain_flux = taylor || means ? COP_RING_F : COP_RING_AVERAGE;
    cop_plan_fluxes(sw, COP_RING_AVERAGE, 3, taylor ? 0 : -lag, 2);
    if (!taylor && means && COP_KEEPS_ROWS)
        cop_plan_fluxes(sw, COP_RING_F, 2, -lag, 0);
    cop_plan_ring(sw, COP_RING_SPEED, 2, sw->scheme.splitting == COP_WAVE_SPLITTING ? -1 : -lag);
    if (COP_KEEPS_ROWS || COP_CARRIES)
        cop_plan_ring(sw, COP_RING_PRIMITIVE, 2, COP_CARRIES ? -lag : 0);
    if (sw->scheme.splitting == COP_WAVE_SPLITTING)
        cop_plan_ring(sw, COP_RING_SHOCK, 1, -lag);
    if (sw->warms)
        cop_plan_ring(sw, COP_RING_COLD, 1, 0);
    if (sw->limits_faces || (sw->limits_cells && COP_CARRIES))
        cop_plan_ring(sw, COP_RING_LOW, 1, -lag);
    if (sw->sourced || sw->forced)
        cop_plan_ring(sw, COP_RING_GAIN, taylor && sw->sourced ? 3 : 0, -lag);
    for (int side = 0; side < 2 * lag; side++)
        cop_plan_ring(sw, COP_RING_SHARE + side, 0, -1);
    cop_plan_fluxes(sw, COP_RING_FACE, 0, -lag, 1);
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

/* Covers all that a step may ask for, and either limiter. Only what it uses is ever touched. */
static size_t cop_workspace_size(const cop_equations *equations, const cop_scheme *scheme,
                                 const int cells[3])
{
    cop_sweep sw = {.law = cop_law_of(equations),
                    .scheme = *scheme,
                    .mean_weight = 1,
                    .wants_half = true,
                    .sourced = true,
                    .warms = true,
                    .limits_faces = true,
                    .limits_cells = true};
    cop_plan_rings(&sw);
    int rows = COP_DIM == 3 ? cop_min_int(cells[1], COP_MAX_HEIGHT) + 2 : 1;
    rows += 2 * cop_halo_rows(&sw);
    return cop_slab_count(&sw) * cop_rows_size(&sw, rows) + 2 * (size_t)COP_RING_GUARD;
}

/* Aligns the cells where most rows start: see cop_row_start. The stages that work ahead have halos,
 * but what only the faces across the sweep read is aligned for them. */
COP_INLINE int cop_ring_margin(const cop_sweep *sw, int ring)
{
    return sw->lead[ring] > 0 && ring != COP_RING_AVERAGE + COP_LAST_AXIS ? 8 + COP_LANES / 2 : 8;
}

COP_INLINE void cop_set_slab(cop_sweep *sw, int ring, int slab, double *corner)
{
    const int slot = slab & (COP_SLOTS - 1);
    sw->slab[slot][ring] = sw->slab[slot + COP_SLOTS][ring] = corner;
}

/* Gives `count` rings the slabs that their stage writes when the faces are at `slab`. They get the
 * memory that was last given up, which is still in cache. */
COP_INLINE void cop_claim_slabs(cop_sweep *sw, int first, int count, int slab)
{
    for (int ring = first; !COP_FIXED_RINGS && ring < first + count; ring++)
        if (sw->depth[ring])
            cop_set_slab(sw, ring, slab + sw->lead[ring],
                         sw->spare[--sw->spares] + cop_ring_margin(sw, ring));
}

/* Takes back their oldest slabs. */
COP_INLINE void cop_retire_slabs(cop_sweep *sw, int first, int count, int slab)
{
    for (int ring = first; !COP_FIXED_RINGS && ring < first + count; ring++)
        if (sw->depth[ring])
            sw->spare[sw->spares++] =
                sw->slab[(slab + sw->lead[ring] - sw->depth[ring] + 1) & (COP_SLOTS - 1)][ring] -
                cop_ring_margin(sw, ring);
}

static void cop_fix_rings(cop_sweep *sw, double *origin)
{
    for (int ring = 0; ring < COP_RINGS; ring++) {
        for (int slot = 0; sw->depth[ring] && slot < 2 * COP_SLOTS; slot++)
            sw->slab[slot][ring] = origin + cop_rows_size(sw, slot & (sw->depth[ring] - 1)) +
                                   cop_ring_margin(sw, ring);
        origin += cop_rows_size(sw, sw->depth[ring]);
    }
}

/* Whether the box's slabs in the block are spaced and aligned like those of the ring of U. */
static bool cop_block_is_a_ring(const cop_sweep *sw)
{
    const cop_field block = sw->step->state;
    return block.var == COP_RING_ROW && block.row == cop_row_stride(sw) &&
           sw->box.lo[0] % COP_LANES == 0;
}

/* Deals out the workspace, as if the faces had just left the slab before `first`. */
static void cop_place_rings(cop_sweep *sw, int first)
{
    cop_plan_ring(sw, COP_RING_U, sw->lead[COP_RING_U], -2);
    if (cop_block_is_a_ring(sw))
        sw->depth[COP_RING_U] = 0;
    double *origin = sw->step->workspace + COP_RING_GUARD + cop_rows_size(sw, cop_halo_rows(sw)) +
                     (ptrdiff_t)COP_CURVED * COP_RING_ROW;
    if (COP_FIXED_RINGS) {
        cop_fix_rings(sw, origin);
        return;
    }
    sw->spares = cop_slab_count(sw);
    for (int n = 0; n < sw->spares; n++)
        sw->spare[sw->spares - 1 - n] =
            origin + n * cop_rows_size(sw, cop_row_count(sw) + 2 * cop_halo_rows(sw));
    for (int ring = 0; ring < COP_RINGS; ring++)
        for (int n = 1; n < sw->depth[ring]; n++)
            cop_claim_slabs(sw, ring, 1, first - n);
}

/* Takes in a slab of U. If there is no scalar for a state to hold, its carrier stands in. */
COP_STAGE void cop_load_slab(cop_sweep *restrict sw, cop_reach shape, int slab)
{
    const cop_field block = sw->step->state;
    double *corner = cop_block_address(cop_cursor_at(sw, 0, 0, slab), block);
    if (sw->depth[COP_RING_U] == 0) {
        cop_set_slab(sw, COP_RING_U, slab, corner);
        return;
    }
    COP_FOR_STATES (at, sw, shape, slab)
        COP_FOR_VARS (v) {
            const int variable = v < COP_SCALAR ? v : v < sw->law.nvar ? v + at.scalar : 0;
            const double *from = corner + (at.j * block.row + variable * block.var + at.i);
            __builtin_prefetch(from + 2 * block.row, 0, 2);
            cop_ring_put(at, COP_RING_U, v, cop_load(from));
        }
}

#endif
