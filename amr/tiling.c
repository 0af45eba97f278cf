#include "amr/tiling.h"

#include "amr/agree.h"
#include "amr/trees.h"
#include "base/memory.h"
#include "base/sizes.h"

#include <stdlib.h>
#include <string.h>

/* A stretch of the curve. Each end is a tree, and a count of deepest-level leaves within it. */
typedef struct {
    int64_t from[2], to[2];
    int64_t leaves;
} stretch;

static stretch stretch_of(int dim, cop_tree_numbers trees, cop_key key)
{
    const int tree = trees.of(trees.context, key);
    key.level += trees.base_level;
    int64_t place = 0;
    for (int bit = 0; bit < key.level; bit++)
        for (int a = 0; a < dim; a++)
            place |= (int64_t)(key.index[a] >> bit & 1) << (dim * bit + a);
    int shift = dim * (cop_deepest_in_tree(dim) - key.level);
    bool ends_tree = place + 1 == (int64_t)1 << (dim * key.level);
    return (stretch){
        {tree, place << shift}, {tree + ends_tree, ends_tree ? 0 : (place + 1) << shift}, 1};
}

/* Appends `next`; false if that leaves a gap or an overlap. */
static bool extend(stretch *whole, stretch next)
{
    if (next.leaves == 0)
        return true;
    if (whole->leaves == 0) {
        *whole = next;
        return true;
    }
    bool joins = memcmp(whole->to, next.from, sizeof next.from) == 0;
    memcpy(whole->to, next.to, sizeof next.to);
    whole->leaves += next.leaves;
    return joins;
}

static bool lies_in_domain(const cop_grid *grid, cop_key key)
{
    if (key.level < 0 || key.level > cop_deepest_in_tree(grid->dim))
        return false;
    for (int a = 0; a < 3; a++) {
        int64_t patches = a < grid->dim ? (int64_t)grid->roots[a] << key.level : 1;
        if (key.index[a] < 0 || key.index[a] >= patches ||
            patches * grid->patch > COP_MAX_AXIS_CELLS)
            return false;
    }
    return true;
}

bool cop_check_tiling(MPI_Comm comm, const cop_grid *grid, const cop_key *keys, int count,
                      cop_tree_numbers trees, int64_t *first, cop_error *error)
{
    const char *const gap = "the leaves do not tile the domain in order";
    stretch mine = {0};
    for (int n = 0; n < count && error->status == COP_OK; n++) {
        if (!lies_in_domain(grid, keys[n]))
            cop_fail(error, COP_BAD_INPUT, "a leaf lies outside the domain or its levels");
        else if (!extend(&mine, stretch_of(grid->dim, trees, keys[n])))
            cop_fail(error, COP_BAD_INPUT, "%s", gap);
    }
    if (!cop_agree(comm, error))
        return false;
    int ranks = 0;
    MPI_Comm_size(comm, &ranks);
    stretch *all = cop_alloc((size_t)ranks, sizeof *all), whole = {0};
    MPI_Allgather(&mine, sizeof mine, MPI_BYTE, all, sizeof mine, MPI_BYTE, comm);
    bool joined = true;
    for (int r = 0; r < ranks; r++) {
        joined = extend(&whole, all[r]) && joined;
        first[r + 1] = whole.leaves;
    }
    free(all);
    const stretch domain = {
        {0, 0}, {(int64_t)cop_tree_count(grid, trees.base_level), 0}, whole.leaves};
    return (joined && memcmp(&whole, &domain, sizeof whole) == 0) ||
           cop_fail(error, COP_BAD_INPUT, "%s", gap);
}
