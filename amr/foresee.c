#include "amr/foresee.h"

#include "amr/boundary.h"
#include "amr/prolong.h"

/* Widens `unrest` by what the pieces give to `box`. The first calm state that it meets is kept. */
static void add_pieces(const cop_moment *moment, cop_range pieces, cop_box box, cop_unrest *unrest)
{
    for (size_t n = pieces.first; n < pieces.end; n++) {
        const cop_piece *piece = &moment->plan->pieces.item[n];
        cop_box part = cop_box_meet(piece->box, box);
        if (cop_box_is_empty(part))
            continue;
        const cop_unrest own = cop_unrest_as_read(moment, piece->patch, piece->kind);
        if (unrest->calm == NULL)
            unrest->calm = own.calm;
        const int *from = piece->from, *to = piece->box.lo;
        const int origin[3] = {from[0] - to[0], from[1] - to[1], from[2] - to[2]};
        if (own.calm != NULL && cop_same_state(moment->plan->mesh, own.calm, unrest->calm))
            part = cop_box_meet(part, cop_box_from(own.box, origin));
        unrest->box = cop_box_join(unrest->box, part);
    }
}

/* Whether a boundary's ghosts hold the calm state where the cells inside do. */
static bool keeps_calm(const cop_moment *moment, int axis, int side, const double *calm)
{
    const cop_grid *grid = &moment->plan->mesh->grid;
    const cop_boundary kind = grid->boundary[axis][side];
    for (int v = 0; kind == COP_REFLECT && v < moment->rules->nvar; v++)
        if (moment->rules->odd[v][axis] && calm[(size_t)v * cop_patch_cells(grid)] != 0)
            return false;
    return kind != COP_PROBLEM;
}

/* Widens the unrest of the cells inside the domain by that of the rest of `box`. */
static void add_boundaries(const cop_moment *moment, int level, cop_box box, cop_unrest *unrest)
{
    const cop_box inside = cop_box_inside(&moment->plan->mesh->grid, level, box);
    for (int f = 0; unrest->calm != NULL && f < 2 * moment->rules->dim; f++) {
        const int axis = f / 2, side = f % 2;
        const int edge = side ? inside.hi[axis] : inside.lo[axis];
        const int depth = side ? box.hi[axis] - edge : edge - box.lo[axis];
        if (depth == 0)
            continue;
        cop_box ghosts = box;
        if (keeps_calm(moment, axis, side, unrest->calm)) {
            ghosts = unrest->box;
            if (cop_box_is_empty(ghosts) ||
                (side ? edge - ghosts.hi[axis] : ghosts.lo[axis] - edge) >= depth)
                continue;
        }
        ghosts.lo[axis] = side ? edge : box.lo[axis];
        ghosts.hi[axis] = side ? box.hi[axis] : edge;
        unrest->box = cop_box_join(unrest->box, ghosts);
    }
}

cop_unrest cop_unrest_from_coarser(const cop_moment *moment, const cop_prolongation *prolongation,
                                   int level, cop_box part, const double *calm)
{
    const int dim = moment->rules->dim;
    const cop_box stencil = cop_prolong_stencil(part, dim);
    cop_unrest unrest = {calm, {{0}, {0}}};
    add_pieces(moment, prolongation->pieces, stencil, &unrest);
    add_boundaries(moment, level - 1, stencil, &unrest);
    if (!cop_box_is_empty(unrest.box))
        unrest.box = cop_box_meet(
            part, cop_box_refine(cop_box_grow(unrest.box, dim, COP_PROLONG_REACH), dim));
    return unrest;
}

cop_unrest cop_foresee_unrest(const cop_moment *moment, int block, cop_box box)
{
    const cop_ghost_plan *plan = moment->plan;
    const cop_block_plan *own = &plan->of_block[block];
    const int level = plan->blocks->block[block].level;
    cop_unrest unrest = {0};
    add_pieces(moment, own->pieces, box, &unrest);
    if (unrest.calm == NULL)
        return unrest;
    for (size_t n = own->prolongations.first; n < own->prolongations.end; n++) {
        const cop_prolongation *prolongation = &plan->prolongations.item[n];
        const cop_box part = cop_box_meet(prolongation->box, box);
        if (!cop_box_is_empty(part) && !cop_box_contains(unrest.box, part))
            unrest.box = cop_box_join(
                unrest.box,
                cop_unrest_from_coarser(moment, prolongation, level, part, unrest.calm).box);
    }
    add_boundaries(moment, level, box, &unrest);
    return unrest;
}
