#include "amr/gather.h"

#include "amr/boundary.h"
#include "amr/foresee.h"
#include "amr/prolong.h"
#include "amr/transfer.h"

static cop_field part_of(cop_field field, cop_box box, cop_box part)
{
    return cop_field_from(field, cop_box_from(part, box.lo).lo);
}

/* Reads `box` of a local patch, counted in the cells of `out`. */
static void read_patch(const cop_moment *moment, int patch, int kind, cop_box box, cop_field out)
{
    const cop_mesh *mesh = moment->plan->mesh;
    const int dim = mesh->grid.dim;
    const cop_unrest unrest = cop_unrest_as_read(moment, patch, kind);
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
    const cop_unrest unrest = cop_unrest_from_coarser(moment, prolongation, level, part, NULL);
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
