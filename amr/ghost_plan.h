/* Where each cell of each block and its ghost layers comes from. Made once per mesh. */
#ifndef COP_AMR_GHOST_PLAN_H
#define COP_AMR_GHOST_PLAN_H

#include "amr/blocks.h"
#include "amr/channel.h"
#include "base/memory.h"
#include "base/sizes.h"

enum { COP_MAX_GHOSTS = COP_MIN_PATCH / 2 };

/* The kinds of parcel. A restricted one counts its box in coarse cells. */
enum { COP_COPIED, COP_RESTRICTED };

/* Cells that one leaf gives, from the same level or the next finer. */
typedef struct {
    cop_box box; /* among all cells of the receiving level; may lie in a periodic image */
    int patch;   /* the local leaf, or COP_ABSENT */
    int ticket;  /* otherwise, of the parcel that brings `box` */
    int kind;
    int from[3]; /* the lower corner of `box`, counted from the leaf's */
} cop_piece;

typedef struct {
    size_t first, end;
} cop_range;

/* Cells prolonged from one coarser leaf, and the pieces of their stencil on that level. */
typedef struct {
    cop_box box;
    cop_range pieces;
} cop_prolongation;

typedef struct {
    cop_range pieces, prolongations;
    bool remote; /* needs a parcel */
} cop_block_plan;

typedef struct {
    const cop_mesh *mesh;
    const cop_blocks *blocks;
    cop_block_plan *of_block;
    COP_LIST(cop_piece) pieces;
    COP_LIST(cop_prolongation) prolongations;
    bool *read_by_finer; /* per patch: whether a finer block on any rank reads it */
    cop_channel *channel;
} cop_ghost_plan;

/* Collective. Plans up to COP_MAX_GHOSTS `layers` around every block, corners included. */
cop_ghost_plan *cop_ghost_plan_create(const cop_mesh *mesh, const cop_blocks *blocks, int layers);

void cop_ghost_plan_destroy(cop_ghost_plan *plan);

#endif
