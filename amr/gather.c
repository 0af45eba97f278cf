#include "amr/gather.h"

#include "amr/boundary.h"
#include "amr/key_map.h"
#include "amr/prolong.h"
#include "amr/transfer.h"

static cop_field part_of(cop_field field, cop_box box, cop_box part)
{
    return cop_field_from(field, cop_box_from(part, box.lo).lo);
}

/* That of a local patch, in the cells of the level that reads it. */
static cop_unrest unrest_as_read(const cop_moment *moment, int patch, int kind)
{
    if (moment->unrest == NULL || patch == COP_ABSENT)
        return (cop_unrest){0};
    cop_unrest unrest = moment->unrest[patch];
    if (kind == COP_RESTRICTED && !cop_box_is_empty(unrest.box))
        unrest.box = cop_box_coarsen(unrest.box, moment->rules->dim, 2);
    return unrest;
}

/* Reads `box` of a local patch, counted in the cells of `out`. */
static void read_patch(const cop_moment *moment, int patch, int kind, cop_box box, cop_field out)
{
    const cop_mesh *mesh = moment->plan->mesh;
    const int dim = mesh->grid.dim;
    const cop_unrest unrest = unrest_as_read(moment, patch, kind);
    const cop_box restless = cop_box_meet(unrest.box, box);
    if (unrest.calm != NULL && cop_box_is_empty(restless)) {
        cop_fill_calm(mesh, out, box, unrest.calm);
        return;
    }
    if (unrest.calm != NULL && kind == COP_RESTRICTED && !cop_box_contains(restless, box)) {
        cop_fill_calm(mesh, out, box, unrest.calm);
        out = part_of(out, box, restless);
        box = restless;
    }
    cop_field cells = cop_patch_field(&mesh->grid, moment->state[patch]);
    if (kind == COP_COPIED)
        cop_copy_cells(out, cop_field_from(cells, box.lo), box, mesh->nvar);
    else
        cop_restrict_cells(
            out, cop_field_from(cells, cop_box_refine(box, dim).lo), box, mesh->nvar, dim,
            cop_metric_from(cop_key_metric(&mesh->grid, mesh->patch[patch].key), 2 * box.lo[0]));
}

static void pack(const void *moment, int patch, const cop_parcel *parcel, cop_field out)
{
    read_patch(moment, patch, parcel->kind, parcel->box, out);
}

void cop_exchange_start(const cop_moment *moment, int first_level)
{
    cop_channel_start(moment->plan->channel, first_level, pack, moment);
}

void cop_exchange_wait(const cop_moment *moment)
{
    cop_channel_wait(moment->plan->channel);
}

static void fill_from_pieces(const cop_moment *moment, cop_range pieces, cop_box box, cop_field out)
{
    const cop_ghost_plan *plan = moment->plan;
    for (size_t n = pieces.first; n < pieces.end; n++) {
        const cop_piece *piece = &plan->pieces.item[n];
        cop_box part = cop_box_meet(piece->box, box);
        if (cop_box_is_empty(part))
            continue;
        cop_field to = part_of(out, box, part);
        part = cop_box_from(part, piece->box.lo);
        if (piece->patch == COP_ABSENT) {
            cop_field parcel = cop_channel_parcel(plan->channel, piece->ticket);
            cop_copy_cells(to, cop_field_from(parcel, part.lo), part, plan->mesh->nvar);
        } else {
            const int leaf_corner[3] = {-piece->from[0], -piece->from[1], -piece->from[2]};
            read_patch(moment, piece->patch, piece->kind, cop_box_from(part, leaf_corner), to);
        }
    }
}

/* Widens `unrest` by what the pieces give to `box`. The first calm state that it meets is kept. */
static void add_pieces(const cop_moment *moment, cop_range pieces, cop_box box, cop_unrest *unrest)
{
    for (size_t n = pieces.first; n < pieces.end; n++) {
        const cop_piece *piece = &moment->plan->pieces.item[n];
        cop_box part = cop_box_meet(piece->box, box);
        if (cop_box_is_empty(part))
            continue;
        const cop_unrest own = unrest_as_read(moment, piece->patch, piece->kind);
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

/* The unrest in `part` of a prolongation to `level`, around `calm` if that is not NULL. */
static cop_unrest unrest_from_coarser(const cop_moment *moment,
                                      const cop_prolongation *prolongation, int level, cop_box part,
                                      const double *calm)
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
                unrest_from_coarser(moment, prolongation, level, part, unrest.calm).box);
    }
    add_boundaries(moment, level, box, &unrest);
    return unrest;
}

static int stencil_edge(const cop_grid *grid)
{
    return grid->patch + 2 * COP_PROLONG_REACH;
}

static size_t stencil_size(const cop_grid *grid, const cop_rules *rules)
{
    return (size_t)rules->nvar * cop_box_cells(cop_cube(grid->dim, stencil_edge(grid)));
}

size_t cop_gather_scratch_size(const cop_grid *grid, const cop_rules *rules)
{
    return stencil_size(grid, rules) + cop_prolong_scratch_size(rules, stencil_edge(grid));
}

static void fill_from_coarser(const cop_moment *moment, const cop_prolongation *prolongation,
                              int level, cop_box box, cop_field out, double *scratch)
{
    const cop_grid *grid = &moment->plan->mesh->grid;
    cop_box part = cop_box_meet(prolongation->box, box);
    if (cop_box_is_empty(part))
        return;
    const cop_unrest unrest = unrest_from_coarser(moment, prolongation, level, part, NULL);
    if (unrest.calm != NULL && !cop_box_contains(unrest.box, part)) {
        cop_fill_calm(moment->plan->mesh, part_of(out, box, part), part, unrest.calm);
        part = unrest.box;
        if (cop_box_is_empty(part))
            return;
    }
    cop_box stencil = cop_prolong_stencil(part, grid->dim);
    cop_field coarse = cop_box_field(scratch, stencil);
    fill_from_pieces(moment, prolongation->pieces, stencil, coarse);
    cop_fill_boundaries(grid, moment->rules, level - 1, stencil, coarse, moment->time);
    cop_refine_cells(moment->rules,
                     &(cop_refinement){level, moment->time, part_of(out, box, part), part,
                                       coarse.data, scratch + stencil_size(grid, moment->rules),
                                       cop_level_metric(grid, level, 0)});
}

void cop_gather(const cop_moment *moment, int block, cop_box box, cop_field out, double *scratch)
{
    const cop_ghost_plan *plan = moment->plan;
    const cop_block_plan *own = &plan->of_block[block];
    int level = plan->blocks->block[block].level;
    fill_from_pieces(moment, own->pieces, box, out);
    for (size_t n = own->prolongations.first; n < own->prolongations.end; n++)
        fill_from_coarser(moment, &plan->prolongations.item[n], level, box, out, scratch);
    cop_fill_boundaries(&plan->mesh->grid, moment->rules, level, box, out, moment->time);
}
