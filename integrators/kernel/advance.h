/* One step of a block: the order of the stages, and the short cut for uniform gas. */
#ifndef COP_INTEGRATORS_KERNEL_ADVANCE_H
#define COP_INTEGRATORS_KERNEL_ADVANCE_H

#include "integrators/kernel/expanded.h"
#include "integrators/kernel/faces.h"
#include "integrators/kernel/means.h"
#include "integrators/kernel/rings.h"
#include "integrators/kernel/update.h"

/* The next three do their stages' work for when the update is at `slab`. A stage does nothing until
 * its own slab enters its region. */

/* From U to the time-averaged terms. */
static void cop_taylor_stages(cop_sweep *sw, int slab)
{
    const bool means = sw->mean_weight != 0, nested = sw->scheme.taylor == COP_NESTED;
    cop_load_slab(sw, (cop_reach){3, 4}, slab + 7);
    cop_claim_slabs(sw, COP_RING_F, COP_TERMS, slab);
    cop_store_terms(sw, (cop_reach){3, 4}, COP_RING_F, slab + sw->lead[COP_RING_F]);
    if (means) {
        cop_claim_slabs(sw, COP_RING_Q, COP_TERMS, slab);
        cop_mean_terms(sw, (cop_reach){3, 3}, COP_RING_Q, false, slab + 6);
    }
    cop_claim_slabs(sw, COP_RING_A, 1, slab);
    cop_claim_slabs(sw, COP_RING_F1, COP_TERMS, slab);
    cop_first_derivatives(sw, slab + 5);
    if (!COP_KEEPS_ROWS)
        cop_retire_slabs(sw, COP_RING_F, COP_TERMS, slab);
    cop_retire_slabs(sw, COP_RING_Q, COP_TERMS, slab);

    cop_claim_slabs(sw, COP_RING_B, 1, slab);
    cop_claim_slabs(sw, COP_RING_F2, COP_TERMS, slab);
    if (nested)
        cop_second_derivatives(sw, slab + 4);
    cop_retire_slabs(sw, COP_RING_F1, COP_TERMS, slab);

    cop_claim_slabs(sw, COP_RING_AVERAGE, COP_TERMS, slab);
    cop_claim_slabs(sw, COP_RING_DRIFT, 1, slab);
    if (nested)
        cop_average_terms(sw, slab + 3);
    else
        cop_expand_terms(sw, slab + 3);
    if (means)
        cop_mean_terms(sw, (cop_reach){3, 0}, COP_RING_AVERAGE, true, slab + 3);
    cop_retire_slabs(sw, COP_RING_A, 1, slab);
    cop_retire_slabs(sw, COP_RING_B, 1, slab);
    cop_retire_slabs(sw, COP_RING_F2, COP_TERMS, slab);
}

/* Likewise for a forward Euler step, whose average is the value at its start. */
static void cop_euler_stages(cop_sweep *sw, int slab)
{
    const int ghosts = sw->lead[COP_RING_U];
    cop_load_slab(sw, (cop_reach){ghosts - 1, 1}, slab + ghosts);
    cop_claim_slabs(sw, COP_RING_AVERAGE, COP_TERMS, slab);
    cop_store_terms(sw, (cop_reach){2, 1}, COP_RING_AVERAGE, slab + 3);
    cop_claim_slabs(sw, COP_RING_F, COP_TERMS, slab);
    if (sw->depth[COP_RING_F])
        cop_store_terms(sw, (cop_reach){1, 1}, COP_RING_F, slab + 2);
    if (sw->mean_weight != 0)
        cop_mean_terms(sw, (cop_reach){3, 0}, COP_RING_AVERAGE, false, slab + 3);
}

/* From U and those averages to the new state. Returns the number of limited faces. */
static int64_t cop_update_stages(cop_sweep *sw, int slab)
{
    cop_claim_slabs(sw, COP_RING_SPEED, 1, slab);
    cop_claim_slabs(sw, COP_RING_PRIMITIVE, 1, slab);
    cop_find_speeds(sw, slab + 2);
    cop_claim_slabs(sw, COP_RING_LOW, 1, slab);
    if (sw->scheme.limiter)
        cop_low_order_update(sw, slab + 1);
    cop_claim_slabs(sw, COP_RING_FACE, COP_DIM, slab);
    int64_t limited = slab >= -1 ? cop_find_slab_faces(sw, slab) : 0;
    if (slab >= 0)
        limited += cop_find_x_faces(sw, slab) + cop_find_y_faces(sw, slab);
    cop_retire_slabs(sw, COP_RING_SPEED, 1, slab);
    cop_retire_slabs(sw, COP_RING_PRIMITIVE, 1, slab);
    cop_retire_slabs(sw, COP_RING_LOW, 1, slab);

    if (slab >= 0) {
        cop_update_cells(sw, slab);
        cop_deliver_faces(sw, slab);
    }
    cop_retire_slabs(sw, COP_RING_U, 1, slab);
    if (COP_KEEPS_ROWS)
        cop_retire_slabs(sw, COP_RING_F, COP_TERMS, slab);
    cop_retire_slabs(sw, COP_RING_AVERAGE, COP_TERMS, slab);
    cop_retire_slabs(sw, COP_RING_DRIFT, 1, slab);
    cop_retire_slabs(sw, COP_RING_FACE, COP_DIM, slab);
    return limited;
}

/* Advances a box that fits the rings. */
static int64_t cop_sweep_box(cop_sweep *sw, cop_box box)
{
    const int first = -2 * sw->lead[COP_RING_U];
    int64_t limited = 0;
    sw->box = box;
    for (int a = 0; a < 3; a++)
        sw->cells[a] = cop_box_extent(box, a);
    cop_place_rings(sw, first);
    for (int slab = first; slab < sw->cells[COP_LAST_AXIS]; slab++) {
        cop_claim_slabs(sw, COP_RING_U, 1, slab);
        if (cop_is_single_step(sw->scheme.integrator))
            cop_taylor_stages(sw, slab);
        else
            cop_euler_stages(sw, slab);
        limited += cop_update_stages(sw, slab);
    }
    return limited;
}

/* Part `index` of a box cut into `parts` along an axis, in whole vectors where it can be. */
static cop_box cop_cut_box(cop_box box, int axis, int index, int parts)
{
    const int unit = 8, units = (cop_box_extent(box, axis) + unit - 1) / unit;
    box.hi[axis] = cop_min_int(box.hi[axis], box.lo[axis] + units * (index + 1) / parts * unit);
    box.lo[axis] += units * index / parts * unit;
    return box;
}

static int64_t cop_step_box(cop_sweep *sw, cop_box box)
{
    int columns = (cop_box_extent(box, 0) + COP_MAX_WIDTH - 1) / COP_MAX_WIDTH;
    int rows = COP_DIM == 3 ? (cop_box_extent(box, 1) + COP_MAX_HEIGHT - 1) / COP_MAX_HEIGHT : 1;
    int64_t limited = 0;
    for (int j = 0; j < rows; j++)
        for (int i = 0; i < columns; i++)
            limited += cop_sweep_box(sw, cop_cut_box(cop_cut_box(box, 0, i, columns), 1, j, rows));
    return limited;
}

/* Gives cells whose whole stencil is one state what a sweep would give them. Returns false, having
 * done nothing, if a source moves that state. */
static bool cop_step_uniform(const cop_law *eq, const cop_step *step, cop_box box)
{
    cop_state u, next, half, drift, f[COP_TERMS];
    COP_FOR_VARS (eq, v) {
        u[v] = next[v] = cop_splat(*cop_field_at(step->state, v, box.lo[0], box.lo[1], box.lo[2]));
        drift[v] = cop_splat(0.0);
    }
    cop_evaluate(eq, u, f);
    COP_FOR_VARS (eq, v)
        if (COP_SOURCED && !cop_all(f[COP_TERMS - 1][v] == 0))
            return false;
    cop_tidy(eq, next);
    cop_half_step(eq, u, drift, next, half);

    cop_uniform_step result;
    COP_FOR_VARS (eq, v) {
        result.next[v] = COP_LANE(next[v], 0);
        result.half[v] = COP_LANE(half[v], 0);
        COP_FOR_AXES (a)
            result.flux[a][v] = COP_LANE(f[a][v], 0);
    }
    cop_deliver_uniform(step, &box, &result);
    return true;
}

/* Advances the uniform slabs at the sides of `box`, and returns what is left of it. */
static cop_box cop_peel_uniform(const cop_sweep *sw, cop_box box)
{
    for (int axis = COP_LAST_AXIS; axis >= 0; axis--)
        for (int side = 0; side < 2 && !cop_box_is_empty(box); side++) {
            cop_box peel = cop_uniform_side(sw->step, &box, sw->lead[COP_RING_U], axis, side);
            if (cop_box_is_empty(peel) || !cop_step_uniform(&sw->law, sw->step, peel))
                continue;
            if (side == 0)
                box.lo[axis] = peel.hi[axis];
            else
                box.hi[axis] = peel.lo[axis];
        }
    return box;
}

static int64_t cop_step_block(const cop_step *step)
{
    cop_sweep sw = {.law = cop_law_of(step->equations),
                    .scheme = *step->scheme,
                    .weno = cop_weno_rule_of(step->scheme),
                    .step = step,
                    .dt = step->dt,
                    .wants_half = step->half.tile != NULL,
                    .mean_weight = step->mean_weight};
    COP_FOR_AXES (a) {
        sw.lambda[a] = step->dt / step->width[a];
        sw.alpha[a] = fmax(step->alpha[a], COP_LEAST_ALPHA);
        sw.per_alpha[a] = 1 / sw.alpha[a];
    }
    cop_plan_rings(&sw, step->mean_weight != 0, sw.wants_half);

    cop_box box = {{0, 0, 0}, {step->cells[0], step->cells[1], step->cells[2]}};
    if (step->scheme->skip_uniform)
        box = cop_peel_uniform(&sw, box);
    return cop_box_is_empty(box) ? 0 : cop_step_box(&sw, box);
}

#endif
