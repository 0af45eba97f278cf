/* The blocks of a snapshot: the leaves in the mesh's order, then every ancestor, level by level
 * from the roots and along the curve within a level. No row depends on the number of ranks. */
#ifndef COP_IO_SNAPSHOT_TREE_H
#define COP_IO_SNAPSHOT_TREE_H

#include "amr/mesh.h"
#include "base/memory.h"
#include "base/sizes.h"

typedef struct {
    cop_key key;
    int64_t row, parent, child[8]; /* rows count from 0; -1 is none */
    double *state;                 /* an ancestor's is the mean of its children's */
} cop_stored_block;

/* This rank's blocks. An ancestor belongs to the rank that has its last leaf. */
typedef struct {
    const cop_mesh *mesh;
    int64_t rows; /* on all ranks */
    cop_stored_block *leaves;
    struct cop_tree_level {
        COP_LIST(cop_stored_block) ancestors;
        COP_LIST(cop_stored_block *) nodes; /* leaves and ancestors, along the curve */
        int64_t first;                      /* how many nodes of this level earlier ranks have */
    } level[COP_MAX_LEVEL + 1];
} cop_snapshot_tree;

/* Receives `count` > 0 blocks with consecutive rows. Must not communicate. */
typedef void cop_block_visitor(void *context, const cop_stored_block *blocks, size_t count);

/* Collective. Numbers the blocks. */
cop_snapshot_tree *cop_snapshot_tree_create(const cop_mesh *mesh);

/* Collective. Shows each of this rank's blocks once, with its links and state. Only two levels of
 * ancestors hold states at a time. */
void cop_snapshot_tree_visit(cop_snapshot_tree *tree, cop_block_visitor *visitor, void *context);

void cop_snapshot_tree_destroy(cop_snapshot_tree *tree);

#endif
