#include "amr/blocks.h"

#include "amr/leaf_index.h"
#include "base/sizes.h"

#include <stdlib.h>
#include <string.h>

enum { BLOCKS_PER_THREAD = 3, BLOCKS_PER_TICK = 16 };

typedef struct {
    const cop_mesh *mesh;
    bool *taken;
    int most_tiles[3];
    size_t most_patches[COP_MAX_LEVEL + 1];
} joiner;

/* The local patch at a place in the domain that no block has yet, or COP_ABSENT. */
static int free_patch(const joiner *join, cop_key key)
{
    int p = cop_key_map_find(&join->mesh->index->numbers, key);
    return p != COP_ABSENT && p < join->mesh->count && !join->taken[p] ? p : COP_ABSENT;
}

/* Adds a layer of patches on the upper side of an axis, if that can be done. */
static bool widen(const joiner *join, int level, cop_box *tiles, int axis)
{
    cop_box wider = *tiles;
    wider.hi[axis]++;
    if (cop_box_extent(wider, axis) > join->most_tiles[axis] ||
        cop_box_cells(wider) > join->most_patches[level])
        return false;
    cop_box layer = cop_box_face(wider, axis, 1);
    COP_FOR_BOX (layer, i, j, k)
        if (free_patch(join, (cop_key){level, {i, j, k}}) == COP_ABSENT)
            return false;
    *tiles = wider;
    return true;
}

/* The block that grows from `corner`. It is not yet taken, and has no list of patches. */
static cop_block grow_block(const joiner *join, cop_key corner)
{
    const cop_grid *grid = &join->mesh->grid;
    const int *at = corner.index;
    cop_box tiles = {{at[0], at[1], at[2]}, {at[0] + 1, at[1] + 1, at[2] + 1}};
    for (bool grew = true; grew;) {
        grew = false;
        for (int axis = 0; axis < grid->dim; axis++)
            grew = widen(join, corner.level, &tiles, axis) || grew;
    }
    cop_block block = {corner.level, cop_key_cells(grid, corner), .count = 1};
    for (int a = 0; a < 3; a++) {
        block.tiles[a] = cop_box_extent(tiles, a);
        block.cells.hi[a] += (block.tiles[a] - 1) * grid->patch;
        block.count *= block.tiles[a];
    }
    return block;
}

static void take_patches(joiner *join, const cop_block *block, int *patches)
{
    const cop_grid *grid = &join->mesh->grid;
    cop_box tiles = cop_box_coarsen(block->cells, grid->dim, grid->patch);
    COP_FOR_BOX (tiles, i, j, k) {
        *patches = free_patch(join, (cop_key){block->level, {i, j, k}});
        join->taken[*patches++] = true;
    }
}

static int by_level_and_curve(const void *first, const void *second)
{
    const cop_block *a = first, *b = second;
    return a->level != b->level ? b->level - a->level : (int)(a->patch - b->patch);
}

typedef struct {
    int number, patches;
} job;

static int by_falling_size(const void *first, const void *second)
{
    const job *a = first, *b = second;
    return a->patches != b->patches ? b->patches - a->patches : a->number - b->number;
}

static int *make_queue(const cop_blocks *blocks, int threads)
{
    const size_t count = (size_t)blocks->count;
    job *jobs = cop_alloc(count, sizeof *jobs);
    for (int b = 0; b < blocks->count; b++)
        jobs[b] = (job){b, blocks->block[b].count};
    if (threads > 1)
        qsort(jobs, count, sizeof *jobs, by_falling_size);
    int *queue = cop_alloc(count, sizeof *queue);
    for (size_t n = 0; n < count; n++)
        queue[n] = jobs[n].number;
    free(jobs);
    return queue;
}

static joiner make_joiner(const cop_mesh *mesh, cop_schedule schedule, const int most_cells[3],
                          int threads)
{
    joiner join = {mesh, cop_alloc((size_t)mesh->count, sizeof(bool)), {0}, {0}};
    for (int a = 0; a < 3; a++)
        join.most_tiles[a] = most_cells[a] / mesh->grid.patch;
    /* A level never steps without the finer ones. */
    double per_tick = 0;
    for (int p = 0; p < mesh->count; p++) {
        join.most_patches[mesh->patch[p].key.level]++;
        per_tick += 1.0 / cop_period(schedule, mesh->deepest, mesh->patch[p].key.level);
    }
    for (int level = COP_MAX_LEVEL; level > 0; level--)
        join.most_patches[level - 1] += join.most_patches[level];
    for (int level = 0; level <= COP_MAX_LEVEL && threads > 1; level++)
        join.most_patches[level] /= (size_t)threads * BLOCKS_PER_THREAD;
    /* A tick waits for the worst of all ranks, so more of them need finer change. */
    const size_t small = (size_t)(per_tick / cop_min_int(2 * mesh->ranks, BLOCKS_PER_TICK));
    for (int level = 0; level < mesh->deepest && mesh->ranks > 1; level++)
        if (cop_period(schedule, mesh->deepest, level) > 1 && small < join.most_patches[level])
            join.most_patches[level] = small;
    return join;
}

cop_blocks cop_blocks_create(const cop_mesh *mesh, cop_schedule schedule, const int most_cells[3],
                             int threads)
{
    size_t count = (size_t)mesh->count;
    cop_blocks blocks = {.block = cop_alloc(count, sizeof(cop_block)),
                         .patches = cop_alloc(count, sizeof(int))};
    joiner join = make_joiner(mesh, schedule, most_cells, threads);
    int *unsorted = cop_alloc(count, sizeof *unsorted), *next = unsorted;
    for (int p = 0; p < mesh->count; p++) {
        if (join.taken[p])
            continue;
        cop_block block = grow_block(&join, mesh->patch[p].key);
        take_patches(&join, &block, next);
        block.patch = next;
        next += block.count;
        blocks.block[blocks.count++] = block;
    }
    qsort(blocks.block, (size_t)blocks.count, sizeof *blocks.block, by_level_and_curve);
    blocks.queue = make_queue(&blocks, threads);
    next = blocks.patches;
    for (cop_block *block = blocks.block; block < blocks.block + blocks.count; block++) {
        block->patch = memcpy(next, block->patch, (size_t)block->count * sizeof *next);
        next += block->count;
    }
    free(unsorted);
    free(join.taken);
    return blocks;
}

int cop_blocks_from_level(const cop_blocks *blocks, int first_level)
{
    int count = 0;
    while (count < blocks->count && blocks->block[count].level >= first_level)
        count++;
    return count;
}

void cop_blocks_clear(cop_blocks *blocks)
{
    free(blocks->block);
    free(blocks->patches);
    free(blocks->queue);
    *blocks = (cop_blocks){0};
}
