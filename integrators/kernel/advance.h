/* One step of a block: the order of the stages, and the short cut for uniform gas. */
#ifndef COP_INTEGRATORS_KERNEL_ADVANCE_H
#define COP_INTEGRATORS_KERNEL_ADVANCE_H

#include "integrators/kernel/cell_limiter.h"
#include "integrators/kernel/expanded.h"
#include "integrators/kernel/faces.h"
#include "integrators/kernel/means.h"
#include "integrators/kernel/rings.h"
#include "integrators/kernel/scalars.h"
#include "integrators/kernel/sources.h"
#include "integrators/kernel/spans.h"

/* The next functions do their stages' work for when the faces are at `slab`. A stage does nothing
 * until its own slab enters its region. */

/* From U to A and F_t. */
static void cop_first_taylor_stages(cop_sweep *sw, int slab)
{
    cop_load_slab(sw, (cop_reach){3, 4}, slab + 7);
    if (sw->skips_still)
        cop_find_spans(sw, slab + 6);
    cop_claim_slabs(sw, COP_RING_F, COP_DIM, slab);
    cop_store_fluxes(sw, (cop_reach){3, 4}, COP_RING_F, slab + sw->lead[COP_RING_F]);
    cop_claim_slabs(sw, COP_RING_Q, COP_DIM, slab);
    if (sw->mean_weight != 0)
        cop_mean_terms(sw, (cop_reach){3, 3}, COP_RING_Q, false, slab + 6);
    cop_claim_slabs(sw, COP_RING_CALM, 1, slab);
    cop_claim_slabs(sw, COP_RING_S, 3, slab);
    cop_derive_sources(sw, 0, slab + 5);
    cop_claim_slabs(sw, COP_RING_A, 1, slab);
    cop_claim_slabs(sw, COP_RING_F1, COP_DIM, slab);
    cop_first_derivatives(sw, slab + 5);
    if (!COP_KEEPS_ROWS)
        cop_retire_slabs(sw, COP_RING_F, COP_DIM, slab);
    cop_retire_slabs(sw, COP_RING_Q, COP_DIM, slab);
}

/* From there to the averages over the step. */
static void cop_later_taylor_stages(cop_sweep *sw, int slab)
{
    const bool nested = sw->scheme.taylor == COP_NESTED;
    cop_derive_sources(sw, 1, slab + 4);
    cop_claim_slabs(sw, COP_RING_B, 1, slab);
    cop_claim_slabs(sw, COP_RING_F2, COP_DIM, slab);
    if (nested || sw->sourced || sw->forced)
        cop_second_derivatives(sw, slab + 4);
    cop_retire_slabs(sw, COP_RING_F1, COP_DIM, slab);

    cop_derive_sources(sw, 2, slab + 3);
    cop_claim_slabs(sw, COP_RING_AVERAGE, COP_DIM, slab);
    cop_claim_slabs(sw, COP_RING_MEAN, 1, slab);
    cop_claim_slabs(sw, COP_RING_DRIFT, 1, slab);
    if (nested || COP_CURVED)
        cop_average_fluxes(sw, slab + 3);
    else
        cop_expand_fluxes(sw, slab + 3);
    if (sw->mean_weight != 0)
        cop_mean_terms(sw, (cop_reach){3, 0}, COP_RING_AVERAGE, true, slab + 3);
    cop_claim_slabs(sw, COP_RING_GAIN, 1, slab);
    cop_average_sources(sw, slab + 3);
    cop_retire_slabs(sw, COP_RING_S, 3, slab);
    cop_retire_slabs(sw, COP_RING_CALM, 1, slab);
    cop_retire_slabs(sw, COP_RING_A, 1, slab);
    cop_retire_slabs(sw, COP_RING_B, 1, slab);
    cop_retire_slabs(sw, COP_RING_F2, COP_DIM, slab);
}

/* The same for a forward Euler step, whose average is the value at its start. */
static void cop_euler_stages(cop_sweep *sw, int slab)
{
    const int ghosts = sw->lead[COP_RING_U];
    cop_load_slab(sw, (cop_reach){ghosts - 1, 1}, slab + ghosts);
    cop_claim_slabs(sw, COP_RING_AVERAGE, COP_DIM, slab);
    cop_store_fluxes(sw, (cop_reach){2, 1}, COP_RING_AVERAGE, slab + 3);
    cop_claim_slabs(sw, COP_RING_F, COP_DIM, slab);
    if (sw->depth[COP_RING_F])
        cop_store_fluxes(sw, (cop_reach){1, 1}, COP_RING_F, slab + 2);
    if (sw->mean_weight != 0)
        cop_mean_terms(sw, (cop_reach){3, 0}, COP_RING_AVERAGE, false, slab + 3);
    cop_claim_slabs(sw, COP_RING_GAIN, 1, slab);
    cop_average_sources(sw, slab);
}

/* From U and those averages to the fluxes of the system's own variables, and its gain. */
static void cop_face_stages(cop_sweep *sw, int slab)
{
    cop_claim_slabs(sw, COP_RING_SPEED, COP_RING_LOW + 1 - COP_RING_SPEED, slab);
    cop_find_speeds(sw, slab + 2);
    if (sw->scheme.splitting == COP_WAVE_SPLITTING)
        cop_find_shocks(sw, slab + 1);
    if (sw->warms)
        cop_find_cold(sw, slab + 1);
    if (sw->limits_faces)
        cop_low_order_update(sw, slab + 1);
    else if (sw->limits_cells)
        cop_predict_scalars(sw, slab + 1);
    cop_claim_slabs(sw, COP_RING_FACE, COP_DIM, slab);
    sw->limited_faces += cop_find_faces(sw, slab);
    if (COP_CURVED)
        cop_settle_hoop(sw, slab);
    if (COP_FEELS_FORCE && sw->forced)
        cop_average_forces(sw, slab);
    cop_claim_slabs(sw, COP_RING_SHARE, 2, slab);
    if (sw->limits_cells)
        cop_find_bad_cells(sw, slab);
}

/* From there to the new state of an earlier slab, or of the same. */
static void cop_update_stages(cop_sweep *sw, int slab)
{
    const int updated = slab - sw->lag;
    if (sw->limits_cells && updated >= 0)
        sw->limited_faces += cop_limit_bad_cells(sw, updated);
    if (COP_VARS(&sw->law) > COP_NVAR)
        cop_finish_scalar_faces(sw, updated);
    if (cop_is_own_slab(sw, updated)) {
        cop_close_walls(sw, updated);
        cop_update_cells(sw, updated);
        cop_deliver_faces(sw, updated);
    }
    cop_retire_slabs(sw, COP_RING_SPEED, COP_RING_LOW + 1 - COP_RING_SPEED, slab);
    cop_retire_slabs(sw, COP_RING_U, 1, slab);
    if (COP_KEEPS_ROWS)
        cop_retire_slabs(sw, COP_RING_F, COP_DIM, slab);
    cop_retire_slabs(sw, COP_RING_MEAN, 2, slab);
    cop_retire_slabs(sw, COP_RING_GAIN, 3, slab);
    cop_retire_slabs(sw, COP_RING_AVERAGE, COP_DIM, slab);
    cop_retire_slabs(sw, COP_RING_FACE, COP_DIM, slab);
}

/* Advances a box that fits the rings. */
static void cop_sweep_box(cop_sweep *sw, cop_box box)
{
    const int first = (COP_DIM > 1 ? -2 : -1) * sw->lead[COP_RING_U];
    sw->box = sw->limits_cells ? cop_box_to_try(sw, box) : box;
    sw->own = cop_box_from(box, sw->box.lo);
    for (int a = 0; a < 3; a++)
        sw->cells[a] = cop_box_extent(sw->box, a);
    cop_place_rings(sw, first);
    cop_measure_box(sw);
    cop_start_spans(sw, first + 6);
    for (int slab = first; slab < sw->own.hi[COP_LAST_AXIS] + sw->lag; slab++) {
        cop_claim_slabs(sw, COP_RING_U, 1, slab);
        if (cop_is_single_step(sw->scheme.integrator)) {
            cop_first_taylor_stages(sw, slab);
            cop_later_taylor_stages(sw, slab);
        } else {
            cop_euler_stages(sw, slab);
        }
        cop_face_stages(sw, slab);
        cop_update_stages(sw, slab);
    }
}

/* Part `index` of a box cut into `parts` along an axis, in whole vectors where it can be. */
static cop_box cop_cut_box(cop_box box, int axis, int index, int parts)
{
    const int unit = 8, units = (cop_box_extent(box, axis) + unit - 1) / unit;
    box.hi[axis] = cop_min_int(box.hi[axis], box.lo[axis] + units * (index + 1) / parts * unit);
    box.lo[axis] += units * index / parts * unit;
    return box;
}

static void cop_step_box(cop_sweep *sw, cop_box box)
{
    int columns = (cop_box_extent(box, 0) + COP_MAX_WIDTH - 1) / COP_MAX_WIDTH;
    int rows = COP_DIM == 3 ? (cop_box_extent(box, 1) + COP_MAX_HEIGHT - 1) / COP_MAX_HEIGHT : 1;
    for (int j = 0; j < rows; j++)
        for (int i = 0; i < columns; i++)
            cop_sweep_box(sw, cop_cut_box(cop_cut_box(box, 0, i, columns), 1, j, rows));
}

/* Gives cells whose whole stencil is one state what a sweep would give them. Returns false, having
 * done nothing, if the system's source or the geometry moves that state. */
static bool cop_step_uniform(const cop_law *eq, const cop_step *step, cop_box box)
{
    cop_whole_state u, next, source;
    COP_FOR_WHOLE (eq, v)
        u[v] = next[v] = cop_splat(*cop_field_at(step->state, v, box.lo[0], box.lo[1], box.lo[2]));
    cop_own_source(eq, u, source);
    COP_FOR_WHOLE (eq, v)
        if (!cop_all(source[v] == 0) ||
            (v == COP_RADIAL && !cop_all(cop_keeps_its_radius(step, u[v]))))
            return false;
    cop_tidy(eq, next);
    COP_FOR_SCALARS (eq, v)
        next[v] = cop_tidy_scalar(next[v], next[0]);

    cop_uniform_step result;
    COP_FOR_WHOLE (eq, v)
        result.next[v] = result.half[v] = COP_LANE(next[v], 0);
    COP_FOR_AXES (a) {
        cop_whole_state f;
        system_flux(&eq->constants, a, u, f);
        COP_FOR_SCALARS (eq, v)
            f[v] = f[0] * cop_fraction(u[v], u[0]);
        COP_FOR_WHOLE (eq, v)
            result.flux[a][v] = COP_LANE(f[v], 0);
    }
    cop_deliver_uniform(step, &box, &result);
    return true;
}

/* See keeps_still. Scalars are not kept still. */
static int cop_layers_felt(const cop_scheme *scheme, int layers)
{
    const bool still = COP_SPLITS_WAVES && scheme->splitting == COP_WAVE_SPLITTING;
    return still && !COP_OWN_SOURCE && !COP_CARRIES ? COP_SPAN_MARGIN : layers;
}

/* Advances the uniform slabs at the sides of `box`, and returns what is left of it. */
static cop_box cop_peel_uniform(const cop_sweep *sw, cop_box box)
{
    const int felt = cop_layers_felt(&sw->scheme, sw->lead[COP_RING_U]);
    for (int axis = COP_DIM - 1; axis >= 0; axis--)
        for (int side = 0; side < 2 && !cop_box_is_empty(box); side++) {
            cop_box peel = cop_uniform_side(sw->step, &box, felt, axis, side);
            if (cop_box_is_empty(peel) || !cop_step_uniform(&sw->law, sw->step, peel))
                continue;
            if (side == 0)
                box.lo[axis] = peel.hi[axis];
            else
                box.hi[axis] = peel.lo[axis];
        }
    return box;
}

/* Reads off the step what its sweeps need. */
static void cop_start_sweeps(cop_sweep *sw, const cop_step *step)
{
    const cop_scheme *scheme = &sw->scheme;
    if (!COP_SPLITS_WAVES && scheme->splitting == COP_WAVE_SPLITTING)
        sw->scheme.splitting = COP_LOCAL_SPLITTING;
    sw->hybrid = cop_is_hybrid(step->scheme);
    sw->per_smooth = 1 / scheme->smooth_below;
    sw->weno = cop_weno_rule_of(step->scheme);
    sw->sourced = COP_OWN_SOURCE || step->source != NULL;
    sw->forced = COP_FEELS_FORCE && cop_step_is_forced(step);
    sw->keeps_still = scheme->splitting == COP_WAVE_SPLITTING && !sw->sourced && !sw->forced;
    sw->skips_still = sw->keeps_still && scheme->skip_uniform && !COP_CARRIES &&
                      cop_is_single_step(scheme->integrator);
    sw->warms = cop_is_curved(step) || (COP_HOLDS_HEAT && scheme->warm_cold_gas);
    sw->limits_cells = scheme->limiter && scheme->positivity == COP_LIMIT_CELLS && !step->cautious;
    sw->limits_faces = scheme->limiter && !sw->limits_cells;
    COP_FOR_AXES (a) {
        sw->lambda[a] = step->dt / step->width[a];
        sw->alpha[a] = fmax(step->alpha[a], COP_LEAST_ALPHA);
        sw->per_alpha[a] = 1 / sw->alpha[a];
        sw->scalar_spare[a] = 1 / (2 * COP_DIM * sw->lambda[a]);
    }
    COP_FOR_OWN (v) {
        const bool *odd = step->equations->variable[v].odd;
        sw->even[v] = !(odd[0] || odd[1] || odd[2]);
    }
    cop_plan_rings(sw);
}

static int64_t cop_step_block(const cop_step *step)
{
    cop_sweep sw = {.law = cop_law_of(step->equations),
                    .scheme = *step->scheme,
                    .step = step,
                    .dt = step->dt,
                    .wants_half = step->half.tile != NULL,
                    .mean_weight = step->mean_weight};
    cop_start_sweeps(&sw, step);
    cop_box box = {{0, 0, 0}, {step->cells[0], step->cells[1], step->cells[2]}};
    if (step->scheme->skip_uniform && !sw.forced && !step->source && !step->all_fluxes[0].data)
        box = cop_peel_uniform(&sw, box);
    if (!cop_box_is_empty(box))
        cop_step_box(&sw, box);
    if (step->report != NULL)
        *step->report = (cop_mishaps){sw.limited_sources, sw.spoiled_cells};
    return sw.limited_faces;
}

#endif
