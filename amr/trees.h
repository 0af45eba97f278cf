/* How the domain is cut into p4est's trees. Every rank holds the list of all trees, so each tree
 * spans as many patches of level 0 as the cell counts allow. The curve is the same either way. */
#ifndef COP_AMR_TREES_H
#define COP_AMR_TREES_H

#include "amr/grid.h"

/* The level that patches of level 0 have within a tree, which must also hold leaves down to
 * `deepest` and grid->max_level. */
int cop_base_level(const cop_grid *grid, int deepest);

double cop_tree_count(const cop_grid *grid, int base_level);

/* What each rank holds for the trees of a new mesh. */
double cop_tree_bytes(const cop_grid *grid);

/* p4est's limit. */
int cop_deepest_in_tree(int dim);

#endif
