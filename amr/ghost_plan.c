/* With full 2:1 balance and patches of 16 cells or more, the ghost layers and the stencils of their
 * prolongation lie within leaves that touch the block, so the leaf index knows them all. */
#include "amr/ghost_plan.h"

#include "amr/boundary.h"
#include "amr/leaf_index.h"
#include "amr/prolong.h"

#include <stdlib.h>

typedef struct {
    cop_ghost_plan *plan;
    cop_block_plan *block;
    int level; /* of the block */
} planner;

/* Adds the part of `box` that a leaf at `place` covers. Returns whether there is such a leaf. */
static bool add_piece(const planner *work, cop_key place, cop_box box, int kind)
{
    cop_ghost_plan *plan = work->plan;
    const cop_grid *grid = &plan->mesh->grid;
    cop_leaf leaf;
    if (!cop_find_leaf(plan->mesh, place, &leaf))
        return false;
    cop_box cells = cop_key_cells(grid, place);
    if (kind == COP_RESTRICTED)
        cells = cop_box_coarsen(cells, grid->dim, 2);
    box = cop_box_meet(box, cells);
    cop_box from = cop_box_from(box, cells.lo);
    cop_piece piece = {box, leaf.patch, 0, kind, {from.lo[0], from.lo[1], from.lo[2]}};
    if (leaf.patch == COP_ABSENT) {
        cop_parcel parcel = {leaf.rank, work->level, leaf.key, kind, from};
        piece.ticket = cop_channel_order(plan->channel, parcel);
        work->block->remote = true;
    } else if (place.level < work->level) {
        plan->read_by_finer[leaf.patch] = true;
    }
    COP_APPEND(plan->pieces, piece);
    return true;
}

/* Adds what leaves of `level` and the next finer give to `box`. */
static cop_range add_pieces(const planner *work, int level, cop_box box)
{
    const cop_mesh *mesh = work->plan->mesh;
    const cop_grid *grid = &mesh->grid;
    size_t first = work->plan->pieces.count;
    box = cop_box_inside(grid, level, box);
    cop_box places = cop_box_coarsen(box, grid->dim, grid->patch);
    COP_FOR_BOX (places, i, j, k) {
        cop_key place = {level, {i, j, k}};
        if (add_piece(work, place, box, COP_COPIED) || level == mesh->deepest)
            continue;
        cop_box part = cop_box_meet(box, cop_key_cells(grid, place));
        cop_box children = cop_box_coarsen(part, grid->dim, grid->patch / 2);
        COP_FOR_BOX (children, x, y, z)
            add_piece(work, (cop_key){level + 1, {x, y, z}}, part, COP_RESTRICTED);
    }
    return (cop_range){first, work->plan->pieces.count};
}

/* Adds what coarser leaves give to `box`. */
static cop_range add_prolongations(const planner *work, cop_box box)
{
    cop_ghost_plan *plan = work->plan;
    const cop_grid *grid = &plan->mesh->grid;
    size_t first = plan->prolongations.count;
    cop_box places = cop_box_coarsen(box, grid->dim, 2 * grid->patch);
    COP_FOR_BOX (places, i, j, k) {
        cop_key place = {work->level - 1, {i, j, k}};
        cop_leaf leaf;
        if (!cop_find_leaf(plan->mesh, place, &leaf))
            continue;
        cop_box part = cop_box_meet(box, cop_box_refine(cop_key_cells(grid, place), grid->dim));
        cop_range pieces = add_pieces(work, place.level, cop_prolong_stencil(part, grid->dim));
        COP_APPEND(plan->prolongations, (cop_prolongation){part, pieces});
    }
    return (cop_range){first, plan->prolongations.count};
}

cop_ghost_plan *cop_ghost_plan_create(const cop_mesh *mesh, const cop_blocks *blocks, int layers)
{
    cop_ghost_plan *plan = cop_alloc(1, sizeof *plan);
    plan->mesh = mesh;
    plan->blocks = blocks;
    plan->of_block = cop_alloc((size_t)blocks->count, sizeof *plan->of_block);
    plan->read_by_finer = cop_alloc((size_t)mesh->count, sizeof *plan->read_by_finer);
    plan->channel = cop_channel_create(mesh, COP_TAG_GHOSTS);
    for (int b = 0; b < blocks->count; b++) {
        const planner work = {plan, &plan->of_block[b], blocks->block[b].level};
        cop_box box = cop_box_grow(blocks->block[b].cells, mesh->grid.dim, layers);
        work.block->pieces = add_pieces(&work, work.level, box);
        work.block->prolongations = add_prolongations(&work, box);
    }
    cop_channel_open(plan->channel);
    cop_channel_flag_read_by_finer(plan->channel, plan->read_by_finer);
    return plan;
}

void cop_ghost_plan_destroy(cop_ghost_plan *plan)
{
    cop_channel_destroy(plan->channel);
    free(plan->of_block);
    free(plan->pieces.item);
    free(plan->prolongations.item);
    free(plan->read_by_finer);
    free(plan);
}
