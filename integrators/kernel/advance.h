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
static void taylor_stages(sweep *sw, int slab)
{
    const bool means = sw->mean_weight != 0, nested = sw->scheme.taylor == COP_NESTED;
    load_slab(sw, (region){3, 4}, slab + 7);
    claim(sw, RING_F, TERMS, slab);
    store_terms(sw, (region){3, 4}, RING_F, slab + sw->lead[RING_F]);
    if (means) {
        claim(sw, RING_Q, TERMS, slab);
        mean_terms(sw, (region){3, 3}, RING_Q, false, slab + 6);
    }
    claim(sw, RING_A, 1, slab);
    claim(sw, RING_F1, TERMS, slab);
    first_derivatives(sw, slab + 5);
    if (!KEEPS_ROWS)
        retire(sw, RING_F, TERMS, slab);
    retire(sw, RING_Q, TERMS, slab);

    claim(sw, RING_B, 1, slab);
    claim(sw, RING_F2, TERMS, slab);
    if (nested)
        second_derivatives(sw, slab + 4);
    retire(sw, RING_F1, TERMS, slab);

    claim(sw, RING_AVERAGE, TERMS, slab);
    claim(sw, RING_DRIFT, 1, slab);
    if (nested)
        average_terms(sw, slab + 3);
    else
        expand_terms(sw, slab + 3);
    if (means)
        mean_terms(sw, (region){3, 0}, RING_AVERAGE, true, slab + 3);
    retire(sw, RING_A, 1, slab);
    retire(sw, RING_B, 1, slab);
    retire(sw, RING_F2, TERMS, slab);
}

/* Likewise for a forward Euler step, whose average is the value at its start. */
static void euler_stages(sweep *sw, int slab)
{
    const int ghosts = sw->lead[RING_U];
    load_slab(sw, (region){ghosts - 1, 1}, slab + ghosts);
    claim(sw, RING_AVERAGE, TERMS, slab);
    store_terms(sw, (region){2, 1}, RING_AVERAGE, slab + 3);
    claim(sw, RING_F, TERMS, slab);
    if (sw->depth[RING_F])
        store_terms(sw, (region){1, 1}, RING_F, slab + 2);
    if (sw->mean_weight != 0)
        mean_terms(sw, (region){3, 0}, RING_AVERAGE, false, slab + 3);
}

/* From U and those averages to the new state. Returns the number of limited faces. */
static int64_t update_stages(sweep *sw, int slab)
{
    claim(sw, RING_SPEED, 1, slab);
    claim(sw, RING_PRIMITIVE, 1, slab);
    find_speeds(sw, slab + 2);
    claim(sw, RING_LOW, 1, slab);
    if (sw->scheme.limiter)
        low_order_update(sw, slab + 1);
    claim(sw, RING_FACE, COP_DIM, slab);
    int64_t limited = slab >= -1 ? find_slab_faces(sw, slab) : 0;
    if (slab >= 0)
        limited += find_x_faces(sw, slab) + find_y_faces(sw, slab);
    retire(sw, RING_SPEED, 1, slab);
    retire(sw, RING_PRIMITIVE, 1, slab);
    retire(sw, RING_LOW, 1, slab);

    if (slab >= 0) {
        update_cells(sw, slab);
        deliver_faces(sw, slab);
    }
    retire(sw, RING_U, 1, slab);
    if (KEEPS_ROWS)
        retire(sw, RING_F, TERMS, slab);
    retire(sw, RING_AVERAGE, TERMS, slab);
    retire(sw, RING_DRIFT, 1, slab);
    retire(sw, RING_FACE, COP_DIM, slab);
    return limited;
}

/* Advances a box that fits the rings. */
static int64_t sweep_box(sweep *sw, cop_box box)
{
    const int first = -2 * sw->lead[RING_U];
    int64_t limited = 0;
    sw->box = box;
    for (int a = 0; a < 3; a++)
        sw->cells[a] = cop_box_extent(box, a);
    place_rings(sw, first);
    for (int slab = first; slab < sw->cells[LAST_AXIS]; slab++) {
        claim(sw, RING_U, 1, slab);
        if (cop_is_single_step(sw->scheme.integrator))
            taylor_stages(sw, slab);
        else
            euler_stages(sw, slab);
        limited += update_stages(sw, slab);
    }
    return limited;
}

/* Part `index` of a box cut into `parts` along an axis, in whole vectors where it can be. */
static cop_box cut_box(cop_box box, int axis, int index, int parts)
{
    const int unit = 8, units = (cop_box_extent(box, axis) + unit - 1) / unit;
    box.hi[axis] = cop_min_int(box.hi[axis], box.lo[axis] + units * (index + 1) / parts * unit);
    box.lo[axis] += units * index / parts * unit;
    return box;
}

static int64_t advance_box(sweep *sw, cop_box box)
{
    int columns = (cop_box_extent(box, 0) + MAX_WIDTH - 1) / MAX_WIDTH;
    int rows = COP_DIM == 3 ? (cop_box_extent(box, 1) + MAX_HEIGHT - 1) / MAX_HEIGHT : 1;
    int64_t limited = 0;
    for (int j = 0; j < rows; j++)
        for (int i = 0; i < columns; i++)
            limited += sweep_box(sw, cut_box(cut_box(box, 0, i, columns), 1, j, rows));
    return limited;
}

/* Gives cells whose whole stencil is one state what a sweep would give them. Returns false, having
 * done nothing, if a source moves that state. */
static bool advance_uniform(const law *eq, const cop_step *step, cop_box box)
{
    state u, next, half, drift, f[TERMS];
    FOR_VARS (eq, v) {
        u[v] = next[v] = cop_splat(*cop_field_at(step->state, v, box.lo[0], box.lo[1], box.lo[2]));
        drift[v] = cop_splat(0.0);
    }
    evaluate(eq, u, f);
    FOR_VARS (eq, v)
        if (HAS_SOURCE && !cop_all(f[TERMS - 1][v] == 0))
            return false;
    tidy(eq, next);
    half_step(eq, u, drift, next, half);

    cop_uniform_step result;
    FOR_VARS (eq, v) {
        result.next[v] = COP_LANE(next[v], 0);
        result.half[v] = COP_LANE(half[v], 0);
        FOR_AXES (a)
            result.flux[a][v] = COP_LANE(f[a][v], 0);
    }
    cop_deliver_uniform(step, &box, &result);
    return true;
}

/* Advances the uniform slabs at the sides of `box`, and returns what is left of it. */
static cop_box peel_uniform(const sweep *sw, cop_box box)
{
    for (int axis = LAST_AXIS; axis >= 0; axis--)
        for (int side = 0; side < 2 && !cop_box_is_empty(box); side++) {
            cop_box peel = cop_uniform_side(sw->step, &box, sw->lead[RING_U], axis, side);
            if (cop_box_is_empty(peel) || !advance_uniform(&sw->law, sw->step, peel))
                continue;
            if (side == 0)
                box.lo[axis] = peel.hi[axis];
            else
                box.hi[axis] = peel.lo[axis];
        }
    return box;
}

static int64_t advance_block(const cop_step *step)
{
    sweep sw = {.law = law_of(step->equations),
                .scheme = *step->scheme,
                .weno = cop_weno_rule_of(step->scheme),
                .step = step,
                .dt = step->dt,
                .wants_half = step->half.tile != NULL,
                .mean_weight = step->mean_weight};
    FOR_AXES (a) {
        sw.lambda[a] = step->dt / step->width[a];
        sw.alpha[a] = fmax(step->alpha[a], LEAST_ALPHA);
        sw.per_alpha[a] = 1 / sw.alpha[a];
    }
    plan_rings(&sw, step->mean_weight != 0, sw.wants_half);

    cop_box box = {{0, 0, 0}, {step->cells[0], step->cells[1], step->cells[2]}};
    if (step->scheme->skip_uniform)
        box = peel_uniform(&sw, box);
    return cop_box_is_empty(box) ? 0 : advance_box(&sw, box);
}

#endif
