#include "amr/directory.h"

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

void cop_directory_clear(cop_directory *directory)
{
    cop_key_map_clear(&directory->numbers);
    free(directory->remote.item);
    *directory = (cop_directory){0};
}

void cop_directory_update(cop_mesh *mesh)
{
    const cop_forest_operations *forest = cop_forest_of(&mesh->grid);
    cop_directory *directory = mesh->directory;
    cop_directory_clear(directory);
    mesh->deepest = 0;
    for (int p = 0; p < mesh->count; p++) {
        cop_key_map_add(&directory->numbers, mesh->patch[p].key, p);
        mesh->deepest = cop_max_int(mesh->deepest, mesh->patch[p].key.level);
    }
    forest->adjacent_leaves(mesh->forest, &directory->remote);
    for (size_t n = 0; n < directory->remote.count; n++)
        cop_key_map_add(&directory->numbers, directory->remote.item[n].key, mesh->count + (int)n);

    const int64_t *first = forest->first_leaves(mesh->forest);
    mesh->first = first[mesh->rank];
    mesh->total = first[mesh->ranks];
    MPI_Allreduce(MPI_IN_PLACE, &mesh->deepest, 1, MPI_INT, MPI_MAX, mesh->comm);
}

bool cop_find_leaf(const cop_mesh *mesh, cop_key key, cop_leaf *leaf)
{
    if (key.level < 0 || key.level > mesh->deepest || !cop_key_wrap(&mesh->grid, &key))
        return false;
    int number = cop_key_map_find(&mesh->directory->numbers, key);
    if (number == COP_ABSENT)
        return false;
    if (number < mesh->count)
        *leaf = (cop_leaf){key, mesh->rank, number};
    else
        *leaf =
            (cop_leaf){key, mesh->directory->remote.item[number - mesh->count].rank, COP_ABSENT};
    return true;
}
