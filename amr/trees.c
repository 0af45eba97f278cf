#include "amr/trees.h"

#include "base/sizes.h"

int cop_deepest_in_tree(int dim)
{
    return dim < 3 ? COP_MAX_LEVEL : COP_MAX_LEVEL_3D;
}

int cop_base_level(const cop_grid *grid, int deepest)
{
    int level = cop_deepest_in_tree(grid->dim) - cop_max_int(deepest, grid->max_level);
    for (int a = 0; a < cop_max_int(grid->dim, 2); a++)
        level = cop_min_int(level, __builtin_ctz((unsigned)grid->roots[a]));
    return cop_max_int(level, 0);
}

double cop_tree_count(const cop_grid *grid, int base_level)
{
    return ldexp((double)grid->roots[0] * grid->roots[1] * grid->roots[2], -grid->dim * base_level);
}

double cop_tree_bytes(const cop_grid *grid)
{
    const double per_tree = grid->dim < 3 ? 410 : 600; /* p4est's record, and its connectivity */
    return per_tree * cop_tree_count(grid, cop_base_level(grid, 0));
}
