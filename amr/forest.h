/* p4est and p8est behind one interface that speaks of keys alone. Not thread-safe. */
#ifndef COP_AMR_FOREST_H
#define COP_AMR_FOREST_H

#include "amr/grid.h"
#include "base/error.h"
#include "base/memory.h"

#include <mpi.h>
#include <stdint.h>

typedef struct cop_forest cop_forest;

typedef enum { COP_COARSEN = -1, COP_STAY = 0, COP_REFINE = 1 } cop_mark;

typedef struct {
    cop_key key;
    int rank;
} cop_remote_leaf;

typedef COP_LIST(cop_remote_leaf) cop_remote_leaves;

/* All but `leaves`, `owner` and `first_leaves` are collective. Arrays have one item per local
 * leaf, along the curve. */
typedef struct {
    /* The roots, spread evenly. */
    cop_forest *(*create)(MPI_Comm comm, const cop_grid *grid);
    /* See cop_mesh_from_leaves. */
    cop_forest *(*from_leaves)(MPI_Comm comm, const cop_grid *grid, const cop_key *keys, int count,
                               cop_error *error);
    void (*destroy)(cop_forest *forest);
    /* The global number of each rank's first leaf, then the total; valid until the next change. */
    const int64_t *(*first_leaves)(const cop_forest *forest);
    void (*leaves)(const cop_forest *forest, cop_key *keys);
    /* Appends the other ranks' leaves that touch a local one, if only at a corner. */
    void (*adjacent_leaves)(cop_forest *forest, cop_remote_leaves *leaves);
    /* The rank that holds the lower corner of `key`. */
    int (*owner)(const cop_forest *forest, cop_key key);
    /* Refines marked leaves, coarsens families marked throughout, and restores full 2:1 balance.
     * No leaf changes rank, and no place changes by more than one level. */
    void (*adapt)(cop_forest *forest, const cop_mark *marks);
    /* Evens out the weights, if need be at the price of keeping each family on one rank. */
    void (*partition)(cop_forest *forest, const int *weights, bool whole_families);
} cop_forest_operations;

extern const cop_forest_operations cop_forest_2d, cop_forest_3d;

/* A 1D mesh is a row of 2D trees. */
static inline const cop_forest_operations *cop_forest_of(const cop_grid *grid)
{
    return grid->dim < 3 ? &cop_forest_2d : &cop_forest_3d;
}

#endif
