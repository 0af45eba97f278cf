/* Finding a leaf by its key, among the local ones and those that touch them. */
#ifndef COP_AMR_LEAF_INDEX_H
#define COP_AMR_LEAF_INDEX_H

#include "amr/forest.h"
#include "amr/key_map.h"
#include "amr/mesh.h"

typedef struct cop_leaf_index {
    cop_key_map numbers; /* local leaves first, then `remote` */
    cop_remote_leaves remote;
} cop_leaf_index;

typedef struct {
    cop_key key; /* within the domain */
    int rank;
    int patch; /* its number in mesh->patch, or COP_ABSENT on another rank */
} cop_leaf;

/* The forest's local leaves as new patches without states, to be freed. */
cop_patch *cop_forest_patches(const cop_mesh *mesh, int *count);

/* Collective. Brings the index, and the mesh's summaries of all leaves, up to date with
 * its forest and patches. */
void cop_leaf_index_update(cop_mesh *mesh);

void cop_leaf_index_clear(cop_leaf_index *index);

/* Looks for a leaf at `key`, which may be a periodic image. Safe in any thread. */
bool cop_find_leaf(const cop_mesh *mesh, cop_key key, cop_leaf *leaf);

#endif
