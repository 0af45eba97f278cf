/* Boxes of local patches on one level that advance as one, and so share their ghost layers. */
#ifndef COP_AMR_BLOCKS_H
#define COP_AMR_BLOCKS_H

#include "amr/mesh.h"
#include "amr/schedule.h"

typedef struct {
    int level;
    cop_box cells;    /* among all cells of the level */
    int tiles[3];     /* patches along each axis */
    int count;        /* their product */
    const int *patch; /* their numbers, x fastest */
} cop_block;

/* Every local patch is in one block. The finest level comes first, and each follows the curve. */
typedef struct {
    cop_block *block;
    int count;
    int *patches; /* of all blocks, in that order */
    /* The blocks' numbers in the order of work. One thread keeps to the curve, and so has the
     * neighbours in cache; several start with the large blocks, and so finish together. */
    int *queue;
} cop_blocks;

/* Joins patches up to `most_cells` along each axis, yet leaves each of `threads` several blocks.
 * On several ranks, coarse blocks also stay small enough to even out the ticks. */
cop_blocks cop_blocks_create(const cop_mesh *mesh, cop_schedule schedule, const int most_cells[3],
                             int threads);

/* How many of the blocks lie on `first_level` or finer. */
int cop_blocks_from_level(const cop_blocks *blocks, int first_level);

void cop_blocks_clear(cop_blocks *blocks);

#endif
