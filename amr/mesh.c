#include "amr/mesh.h"

#include "amr/leaf_index.h"
#include "amr/pool.h"

#include <stdlib.h>

static cop_mesh *mesh_of_forest(MPI_Comm comm, const cop_grid *grid, int nvar, cop_forest *forest)
{
    cop_mesh *mesh = cop_alloc(1, sizeof *mesh);
    *mesh = (cop_mesh){.comm = comm, .grid = *grid, .nvar = nvar, .forest = forest};
    MPI_Comm_rank(comm, &mesh->rank);
    MPI_Comm_size(comm, &mesh->ranks);
    mesh->index = cop_alloc(1, sizeof *mesh->index);
    mesh->sent = cop_alloc(1, sizeof *mesh->sent);
    mesh->pool = cop_alloc(1, sizeof *mesh->pool);
    mesh->pool->doubles = (size_t)nvar * cop_patch_cells(grid);
    mesh->patch = cop_forest_patches(mesh, &mesh->count);
    for (int p = 0; p < mesh->count; p++)
        mesh->patch[p].state = cop_pool_take(mesh->pool);
    cop_leaf_index_update(mesh);
    return mesh;
}

cop_mesh *cop_mesh_create(MPI_Comm comm, const cop_grid *grid, int nvar)
{
    return mesh_of_forest(comm, grid, nvar, cop_forest_of(grid)->create(comm, grid));
}

cop_mesh *cop_mesh_from_leaves(MPI_Comm comm, const cop_grid *grid, int nvar, const cop_key *keys,
                               int count, cop_error *error)
{
    cop_forest *forest = cop_forest_of(grid)->from_leaves(comm, grid, keys, count, error);
    return forest == NULL ? NULL : mesh_of_forest(comm, grid, nvar, forest);
}

bool cop_mesh_level_jump(const cop_mesh *mesh, int patch, int axis, int side)
{
    cop_key beyond = cop_key_beyond(mesh->patch[patch].key, axis, side);
    cop_leaf leaf;
    return cop_key_wrap(&mesh->grid, &beyond) && !cop_find_leaf(mesh, beyond, &leaf);
}

bool cop_mesh_finer_beyond(const cop_mesh *mesh, int patch, int axis, int side)
{
    cop_key beyond = cop_key_beyond(mesh->patch[patch].key, axis, side);
    cop_leaf leaf;
    return cop_find_leaf(mesh, cop_key_child(beyond, side ? 0 : 1 << axis), &leaf);
}

void cop_mesh_destroy(cop_mesh *mesh)
{
    if (mesh == NULL)
        return;
    free(mesh->patch);
    cop_pool_clear(mesh->pool);
    free(mesh->pool);
    free(mesh->sent);
    cop_leaf_index_clear(mesh->index);
    free(mesh->index);
    cop_forest_of(&mesh->grid)->destroy(mesh->forest);
    free(mesh);
}
