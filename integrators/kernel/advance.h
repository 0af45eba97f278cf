/* One step of a block: the order of the stages, and the short cut for uniform gas. */
#ifndef COP_INTEGRATORS_KERNEL_ADVANCE_H
#define COP_INTEGRATORS_KERNEL_ADVANCE_H

#include "integrators/kernel/expanded.h"
#include "integrators/kernel/faces.h"
#include "integrators/kernel/means.h"
#include "integrators/kernel/rings.h"
#include "integrators/kernel/update.h"

/* Brings the time-averaged terms to three slabs ahead of `slab`. */
static void taylor_stages(const sweep *sw, int slab)
{
    const bool means = sw->mean_weight != 0;
    load_slab(sw, (region){3, 4}, RING_F, slab + 7);
    if (means)
        mean_terms(sw, (region){3, 3}, RING_Q, false, slab + 6);
    first_derivatives(sw, slab + 5);
    if (sw->scheme.taylor == COP_EXPANDED) {
        expand_terms(sw, slab + 3);
    } else {
        second_derivatives(sw, slab + 4);
        average_terms(sw, slab + 3);
    }
    if (means)
        mean_terms(sw, (region){3, 0}, RING_AVERAGE, true, slab + 3);
}

/* Likewise for a forward Euler step, whose average is the value at its start. */
static void euler_stages(const sweep *sw, int slab)
{
    const int ghosts = sw->lead[RING_U];
    load_slab(sw, (region){ghosts - 1, 1}, RING_AVERAGE, slab + ghosts);
    if (sw->mean_weight != 0)
        mean_terms(sw, (region){3, 0}, RING_AVERAGE, false, slab + 3);
}

/* Advances a box that fits the rings. A stage does nothing until its slab enters its region. */
static int64_t sweep_box(sweep *sw, cop_box box)
{
    const int first = -2 * sw->lead[RING_U];
    int64_t limited = 0;
    sw->box = box;
    for (int a = 0; a < 3; a++)
        sw->cells[a] = cop_box_extent(box, a);
    place_rings(sw, first);
    for (int slab = first; slab < sw->cells[LAST_AXIS]; slab++) {
        turn_rings(sw, slab);
        if (cop_is_single_step(sw->scheme.integrator))
            taylor_stages(sw, slab);
        else
            euler_stages(sw, slab);
        describe_cells(sw, slab + 2);
        if (sw->scheme.limiter)
            low_order_update(sw, slab + 1);
        if (slab >= -1)
            limited += find_slab_faces(sw, slab);
        if (slab >= 0) {
            limited += find_x_faces(sw, slab) + find_y_faces(sw, slab);
            update_cells(sw, slab);
            deliver_slab(sw, slab);
        }
    }
    return limited;
}

/* Part `index` of a box cut into `parts` along an axis, at multiples of MARGIN where it can be. */
static cop_box cut_box(cop_box box, int axis, int index, int parts)
{
    int units = (cop_box_extent(box, axis) + MARGIN - 1) / MARGIN;
    box.hi[axis] = cop_min_int(box.hi[axis], box.lo[axis] + units * (index + 1) / parts * MARGIN);
    box.lo[axis] += units * index / parts * MARGIN;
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
                .mean_weight = step->mean_weight};
    FOR_AXES (a) {
        sw.lambda[a] = step->dt / step->width[a];
        sw.alpha[a] = fmax(step->alpha[a], LEAST_ALPHA);
        sw.per_alpha[a] = 1 / sw.alpha[a];
    }
    plan_rings(&sw, step->mean_weight != 0, step->half.tile != NULL);

    cop_box box = {{0, 0, 0}, {step->cells[0], step->cells[1], step->cells[2]}};
    if (step->scheme->skip_uniform)
        box = peel_uniform(&sw, box);
    return cop_box_is_empty(box) ? 0 : advance_box(&sw, box);
}

#endif
