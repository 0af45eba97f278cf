/* This rank's share of the leaves, and their conserved values. */
#ifndef COP_AMR_MESH_H
#define COP_AMR_MESH_H

#include "amr/grid.h"
#include "base/error.h"
#include "base/field.h"

#include <mpi.h>
#include <stdint.h>

typedef struct {
    cop_key key;
    double *state; /* dense [variable][z][y][x], without ghosts */
} cop_patch;

/* What a rank has sent. p4est's own messages, which hold keys alone, are not counted. */
typedef struct {
    int64_t messages, bytes;
} cop_traffic;

/* Leaves follow the space-filling curve, rank after rank. Neither that order nor the set of
 * leaves depends on the number of ranks. A rank may have none. */
typedef struct {
    MPI_Comm comm;
    int rank, ranks;
    cop_grid grid;
    int nvar;
    cop_patch *patch;
    int count;
    int64_t first, total; /* the global number of patch[0], and the leaves on all ranks */
    int deepest;          /* the finest level on any rank */
    bool families_split;  /* whether any family of leaves lies on more than one rank */
    cop_traffic *sent;
    struct cop_forest *forest;
    struct cop_pool *pool;
    struct cop_leaf_index *index;
} cop_mesh;

static inline void cop_count_message(const cop_mesh *mesh, size_t bytes)
{
    mesh->sent->messages++;
    mesh->sent->bytes += (int64_t)bytes;
}

/* A view of values laid out like a patch's state. */
static inline cop_field cop_patch_field(const cop_grid *grid, double *values)
{
    const cop_box cube = cop_cube(grid->dim, grid->patch);
    return cop_dense_field(values, cube.hi[0], cube.hi[1], cube.hi[2]);
}

/* Collective. The leaves of level 0, with uninitialised states. */
cop_mesh *cop_mesh_create(MPI_Comm comm, const cop_grid *grid, int nvar);

/* Collective. The mesh with these leaves on this rank, in order, with uninitialised states. The
 * keys need not be trusted: unless all ranks' together tile the domain along the curve, in 2:1
 * balance, every rank gets NULL and the same error. They may be deeper than grid->max_level. */
cop_mesh *cop_mesh_from_leaves(MPI_Comm comm, const cop_grid *grid, int nvar, const cop_key *keys,
                               int count, cop_error *error);

/* Whether that face of a local patch borders a leaf of another level. */
bool cop_mesh_level_jump(const cop_mesh *mesh, int patch, int axis, int side);

/* Whether it borders finer leaves. */
bool cop_mesh_finer_beyond(const cop_mesh *mesh, int patch, int axis, int side);

/* Accepts NULL. */
void cop_mesh_destroy(cop_mesh *mesh);

#endif
