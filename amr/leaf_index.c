#include "amr/leaf_index.h"

#include <stdlib.h>

cop_patch *cop_forest_patches(const cop_mesh *mesh, int *count)
{
    const cop_forest_operations *forest = cop_forest_of(&mesh->grid);
    const int64_t *first = forest->first_leaves(mesh->forest);
    *count = (int)(first[mesh->rank + 1] - first[mesh->rank]);
    cop_key *keys = cop_alloc((size_t)*count, sizeof *keys);
    cop_patch *patches = cop_alloc((size_t)*count, sizeof *patches);
    forest->leaves(mesh->forest, keys);
    for (int p = 0; p < *count; p++)
        patches[p].key = keys[p];
    free(keys);
    return patches;
}

void cop_leaf_index_clear(cop_leaf_index *index)
{
    cop_key_map_clear(&index->numbers);
    free(index->remote.item);
    *index = (cop_leaf_index){0};
}

/* Whether this rank's first leaf belongs to a family that begins on another rank. */
static bool begins_within_family(const cop_mesh *mesh)
{
    if (mesh->count == 0 || mesh->patch[0].key.level == 0)
        return false;
    const cop_key parent = cop_key_parent(mesh->patch[0].key);
    for (int child = 0; child < 1 << mesh->grid.dim; child++)
        if (cop_key_map_find(&mesh->index->numbers, cop_key_child(parent, child)) == COP_ABSENT)
            return false;
    return !cop_key_equal(mesh->patch[0].key, cop_key_child(parent, 0));
}

void cop_leaf_index_update(cop_mesh *mesh)
{
    const cop_forest_operations *forest = cop_forest_of(&mesh->grid);
    cop_leaf_index *index = mesh->index;
    cop_leaf_index_clear(index);
    mesh->deepest = 0;
    for (int p = 0; p < mesh->count; p++) {
        cop_key_map_add(&index->numbers, mesh->patch[p].key, p);
        mesh->deepest = cop_max_int(mesh->deepest, mesh->patch[p].key.level);
    }
    forest->adjacent_leaves(mesh->forest, &index->remote);
    for (size_t n = 0; n < index->remote.count; n++)
        cop_key_map_add(&index->numbers, index->remote.item[n].key, mesh->count + (int)n);

    const int64_t *first = forest->first_leaves(mesh->forest);
    mesh->first = first[mesh->rank];
    mesh->total = first[mesh->ranks];
    int largest[2] = {mesh->deepest, begins_within_family(mesh)};
    MPI_Allreduce(MPI_IN_PLACE, largest, 2, MPI_INT, MPI_MAX, mesh->comm);
    mesh->deepest = largest[0];
    mesh->families_split = largest[1];
}

bool cop_find_leaf(const cop_mesh *mesh, cop_key key, cop_leaf *leaf)
{
    if (key.level < 0 || key.level > mesh->deepest || !cop_key_wrap(&mesh->grid, &key))
        return false;
    int number = cop_key_map_find(&mesh->index->numbers, key);
    if (number == COP_ABSENT)
        return false;
    if (number < mesh->count)
        *leaf = (cop_leaf){key, mesh->rank, number};
    else
        *leaf = (cop_leaf){key, mesh->index->remote.item[number - mesh->count].rank, COP_ABSENT};
    return true;
}
