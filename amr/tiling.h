/* Checking leaves from a file before p4est, which checks nothing, sees them. */
#ifndef COP_AMR_TILING_H
#define COP_AMR_TILING_H

#include "amr/grid.h"
#include "base/error.h"

#include <mpi.h>
#include <stdint.h>

/* The place on the curve of the tree that holds a key. */
typedef struct {
    int (*of)(const void *context, cop_key key);
    const void *context;
    int base_level; /* see trees.h */
} cop_tree_numbers;

/* Collective. Whether the keys of all ranks, one after another, tile the domain along the curve.
 * If so, first[r + 1] is the number of leaves on ranks 0 to r; if not, all ranks get one error. */
bool cop_check_tiling(MPI_Comm comm, const cop_grid *grid, const cop_key *keys, int count,
                      cop_tree_numbers trees, int64_t *first, cop_error *error);

#endif
