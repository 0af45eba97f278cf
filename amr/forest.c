/* Compiled once per dimension, with COP_DIM set. */
#include "amr/forest.h"

#include "amr/tiling.h"
#include "amr/trees.h"

#if COP_DIM == 2
#include <p4est_algorithms.h>
#include <p4est_communication.h>
#include <p4est_extended.h>
#include <p4est_ghost.h>
#include <p4est_io.h>
#define OPERATIONS cop_forest_2d
#else
#include <p4est_to_p8est.h>

#include <p8est_algorithms.h>
#include <p8est_communication.h>
#include <p8est_extended.h>
#include <p8est_ghost.h>
#include <p8est_io.h>
#define OPERATIONS cop_forest_3d
#endif

struct cop_forest {
    p4est_connectivity_t *brick;
    p4est_t *p4est; /* its user_pointer is this forest */
    int base_level; /* p4est's number for level 0 */
};

/* Loops over the local leaves; `n` counts them. */
// NOLINTBEGIN(bugprone-macro-parentheses): the arguments name the loop variables.
#define FOR_LEAVES(p4est, tree, leaf, n)                                                           \
    for (int tree = (p4est)->first_local_tree, n = 0; tree <= (p4est)->last_local_tree; tree++)    \
        for (p4est_quadrant_t *leaf = first_leaf(p4est, tree),                                     \
                              *end = leaf + leaf_count(p4est, tree);                               \
             leaf < end; leaf++, n++)
// NOLINTEND(bugprone-macro-parentheses)

static size_t leaf_count(const p4est_t *p4est, int tree)
{
    return tree < 0 ? 0 : p4est_tree_array_index(p4est->trees, tree)->quadrants.elem_count;
}

static p4est_quadrant_t *first_leaf(const p4est_t *p4est, int tree)
{
    return (p4est_quadrant_t *)p4est_tree_array_index(p4est->trees, tree)->quadrants.array;
}

static cop_key tree_key(const p4est_connectivity_t *brick, int tree)
{
    size_t vertex = (size_t)brick->tree_to_vertex[(size_t)tree * P4EST_CHILDREN];
    const double *corner = &brick->vertices[3 * vertex];
    return (cop_key){0, {(int)corner[0], (int)corner[1], (int)corner[2]}};
}

static bool precedes_on_curve(cop_key a, cop_key b)
{
    int axis = 0;
    for (int other = 1; other < COP_DIM; other++) {
        int leading = a.index[axis] ^ b.index[axis], bits = a.index[other] ^ b.index[other];
        if (!(bits < leading && bits < (bits ^ leading)))
            axis = other;
    }
    return a.index[axis] < b.index[axis];
}

/* A brick numbers its trees along the Morton curve. */
static int tree_of(const void *context, cop_key key)
{
    const cop_forest *forest = context;
    const p4est_connectivity_t *brick = forest->brick;
    cop_key root = {0, {0}};
    for (int a = 0; a < COP_DIM; a++)
        root.index[a] = key.index[a] >> (key.level + forest->base_level);
    int low = 0, high = brick->num_trees - 1;
    while (low < high) {
        int middle = low + (high - low) / 2;
        if (precedes_on_curve(tree_key(brick, middle), root))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static cop_key key_of(const cop_forest *forest, int tree, const p4est_quadrant_t *leaf)
{
#if COP_DIM == 2
    const int corner[] = {leaf->x, leaf->y};
#else
    const int corner[] = {leaf->x, leaf->y, leaf->z};
#endif
    cop_key key = tree_key(forest->brick, tree);
    key.level = (unsigned char)leaf->level;
    for (int a = 0; a < COP_DIM; a++)
        key.index[a] = (key.index[a] << key.level) + (corner[a] >> (P4EST_MAXLEVEL - key.level));
    key.level -= forest->base_level;
    return key;
}

static p4est_qcoord_t coordinate_in_tree(const cop_forest *forest, cop_key key, int axis)
{
    const int level = key.level + forest->base_level;
    return (key.index[axis] & ((1 << level) - 1)) << (P4EST_MAXLEVEL - level);
}

/* p4est has said why, most likely for want of memory. Leaving by exit() ends the other ranks. */
static void fail_in_p4est(void)
{
    exit(COP_FAILURE);
}

static cop_forest *bare_forest(const cop_grid *grid, int deepest)
{
    if (sc_package_id < 0) {
        sc_init(MPI_COMM_NULL, 0, 0, NULL, SC_LP_ERROR);
        sc_set_abort_handler(fail_in_p4est);
        p4est_init(NULL, SC_LP_ERROR);
    }
    cop_forest *forest = cop_alloc(1, sizeof *forest);
    forest->base_level = cop_base_level(grid, deepest);
    int wraps[3], trees[3];
    for (int a = 0; a < 3; a++) {
        wraps[a] = grid->boundary[a][0] == COP_PERIODIC;
        trees[a] = grid->roots[a] >> forest->base_level;
    }
#if COP_DIM == 2
    forest->brick = p4est_connectivity_new_brick(trees[0], trees[1], wraps[0], wraps[1]);
#else
    forest->brick =
        p8est_connectivity_new_brick(trees[0], trees[1], trees[2], wraps[0], wraps[1], wraps[2]);
#endif
    return forest;
}

static cop_forest *create(MPI_Comm comm, const cop_grid *grid)
{
    cop_forest *forest = bare_forest(grid, 0);
    forest->p4est = p4est_new_ext(comm, forest->brick, 0, forest->base_level, 1, 0, NULL, forest);
    return forest;
}

static void destroy(cop_forest *forest)
{
    if (forest->p4est != NULL)
        p4est_destroy(forest->p4est);
    p4est_connectivity_destroy(forest->brick);
    free(forest);
}

static p4est_t *inflate(MPI_Comm comm, cop_forest *forest, const cop_key *keys, int count,
                        const int64_t *first)
{
    p4est_connectivity_t *brick = forest->brick;
    int64_t *before_tree = cop_alloc((size_t)brick->num_trees + 1, sizeof *before_tree);
    sc_array_t *numbers = sc_array_new(sizeof(p4est_qcoord_t));
    for (int n = 0; n < count; n++) {
        before_tree[tree_of(forest, keys[n]) + 1]++;
        for (int a = 0; a < COP_DIM; a++)
            *(p4est_qcoord_t *)sc_array_push(numbers) = coordinate_in_tree(forest, keys[n], a);
        *(p4est_qcoord_t *)sc_array_push(numbers) = keys[n].level + forest->base_level;
    }
    MPI_Allreduce(MPI_IN_PLACE, before_tree + 1, brick->num_trees, MPI_INT64_T, MPI_SUM, comm);
    for (int tree = 0; tree < brick->num_trees; tree++)
        before_tree[tree + 1] += before_tree[tree];
    p4est_t *p4est = p4est_inflate(comm, brick, first, before_tree, numbers, NULL, forest);
    sc_array_destroy(numbers);
    free(before_tree);
    return p4est;
}

static cop_forest *from_leaves(MPI_Comm comm, const cop_grid *grid, const cop_key *keys, int count,
                               cop_error *error)
{
    int ranks = 0, deepest = 0;
    for (int n = 0; n < count; n++)
        deepest = cop_max_int(deepest, keys[n].level);
    MPI_Allreduce(MPI_IN_PLACE, &deepest, 1, MPI_INT, MPI_MAX, comm);
    MPI_Comm_size(comm, &ranks);
    int64_t *first = cop_alloc((size_t)ranks + 1, sizeof *first);
    cop_forest *forest = bare_forest(grid, deepest);
    const cop_tree_numbers trees = {tree_of, forest, forest->base_level};
    if (cop_check_tiling(comm, grid, keys, count, trees, first, error)) {
        forest->p4est = inflate(comm, forest, keys, count, first);
        p4est_balance(forest->p4est, P4EST_CONNECT_FULL, NULL);
        if (forest->p4est->global_num_quadrants != first[ranks])
            cop_fail(error, COP_BAD_INPUT, "adjacent leaves differ by more than one level");
    }
    free(first);
    if (error->status == COP_OK)
        return forest;
    destroy(forest);
    return NULL;
}

static const int64_t *first_leaves(const cop_forest *forest)
{
    return forest->p4est->global_first_quadrant;
}

static void leaves(const cop_forest *forest, cop_key *keys)
{
    FOR_LEAVES (forest->p4est, tree, leaf, n)
        keys[n] = key_of(forest, tree, leaf);
}

static void adjacent_leaves(cop_forest *forest, cop_remote_leaves *found)
{
    if (forest->p4est->mpisize == 1)
        return;
    p4est_ghost_t *layer = p4est_ghost_new(forest->p4est, P4EST_CONNECT_FULL);
    for (int rank = 0; rank < layer->mpisize; rank++)
        for (int n = layer->proc_offsets[rank]; n < layer->proc_offsets[rank + 1]; n++) {
            const p4est_quadrant_t *leaf = p4est_quadrant_array_index(&layer->ghosts, (size_t)n);
            cop_key key = key_of(forest, leaf->p.piggy3.which_tree, leaf);
            COP_APPEND(*found, (cop_remote_leaf){key, rank});
        }
    p4est_ghost_destroy(layer);
}

static int owner(const cop_forest *forest, cop_key key)
{
    p4est_quadrant_t quadrant = {
        .x = coordinate_in_tree(forest, key, 0),
        .y = coordinate_in_tree(forest, key, 1),
#if COP_DIM == 3
        .z = coordinate_in_tree(forest, key, 2),
#endif
        .level = (int8_t)(key.level + forest->base_level),
    };
    p4est_t *p4est = forest->p4est;
    return p4est_comm_find_owner(p4est, tree_of(forest, key), &quadrant, p4est->mpirank);
}

/* p4est's callbacks find a leaf's mark or weight in its user_int. */
static int number_of(p4est_t *p4est, p4est_topidx_t tree, p4est_quadrant_t *leaf)
{
    (void)p4est, (void)tree;
    return leaf->p.user_int;
}

static void unmark(p4est_t *p4est, p4est_topidx_t tree, p4est_quadrant_t *leaf)
{
    (void)p4est, (void)tree;
    leaf->p.user_int = COP_STAY;
}

static int should_refine(p4est_t *p4est, p4est_topidx_t tree, p4est_quadrant_t *leaf)
{
    return number_of(p4est, tree, leaf) == COP_REFINE;
}

static int should_coarsen(p4est_t *p4est, p4est_topidx_t tree, p4est_quadrant_t *family[])
{
    for (int child = 0; child < P4EST_CHILDREN; child++)
        if (number_of(p4est, tree, family[child]) != COP_COARSEN)
            return 0;
    return family[0]->level > ((const cop_forest *)p4est->user_pointer)->base_level;
}

static void adapt(cop_forest *forest, const cop_mark *marks)
{
    FOR_LEAVES (forest->p4est, tree, leaf, n)
        leaf->p.user_int = marks[n];
    p4est_coarsen(forest->p4est, 0, should_coarsen, unmark);
    p4est_refine(forest->p4est, 0, should_refine, unmark);
    p4est_balance(forest->p4est, P4EST_CONNECT_FULL, NULL);
}

static void partition(cop_forest *forest, const int *weights, bool whole_families)
{
    FOR_LEAVES (forest->p4est, tree, leaf, n)
        leaf->p.user_int = weights[n];
    p4est_partition_ext(forest->p4est, whole_families, number_of);
}

const cop_forest_operations OPERATIONS = {
    create, from_leaves, destroy, first_leaves, leaves, adjacent_leaves, owner, adapt, partition,
};
