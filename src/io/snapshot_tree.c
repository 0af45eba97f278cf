/* Below level 0, nodes come in whole families along the curve. So node n of a level, counted over
 * all ranks, is child n % 2^dim of ancestor n / 2^dim of the level above, and counts alone tell
 * every link and every message's peer. */
#include "src/io/snapshot_tree.h"

#include "amr/transfer.h"

#include <stdlib.h>

enum { LEVELS = COP_MAX_LEVEL + 1, ROW_TAG = 71, STATE_TAG = 72 };

static cop_stored_block unlinked_block(cop_key key)
{
    return (cop_stored_block){key, -1, -1, {-1, -1, -1, -1, -1, -1, -1, -1}, NULL};
}

static bool ends_family(cop_key key, int dim)
{
    return key.level > 0 && (key.index[0] & key.index[1] & (dim == 3 ? key.index[2] : 1) & 1);
}

static void list_blocks(cop_snapshot_tree *tree)
{
    const cop_mesh *mesh = tree->mesh;
    tree->leaves = cop_alloc((size_t)mesh->count, sizeof *tree->leaves);
    for (int p = 0; p < mesh->count; p++) {
        cop_key key = mesh->patch[p].key;
        tree->leaves[p] = unlinked_block(key);
        tree->leaves[p].row = mesh->first + p;
        tree->leaves[p].state = mesh->patch[p].state;
        while (ends_family(key, mesh->grid.dim)) {
            key = cop_key_parent(key);
            COP_APPEND(tree->level[key.level].ancestors, unlinked_block(key));
        }
    }
}

/* A pass of its own, because the lists of ancestors move while they grow. */
static void list_nodes(cop_snapshot_tree *tree)
{
    size_t listed[LEVELS] = {0};
    for (int p = 0; p < tree->mesh->count; p++) {
        cop_key key = tree->leaves[p].key;
        COP_APPEND(tree->level[key.level].nodes, &tree->leaves[p]);
        while (ends_family(key, tree->mesh->grid.dim)) {
            key = cop_key_parent(key);
            struct cop_tree_level *level = &tree->level[key.level];
            COP_APPEND(level->nodes, &level->ancestors.item[listed[key.level]++]);
        }
    }
}

static void number_blocks(cop_snapshot_tree *tree)
{
    const cop_mesh *mesh = tree->mesh;
    int64_t own[LEVELS], through[LEVELS + 1] = {0}, all[LEVELS + 1] = {0};
    for (int l = 0; l < LEVELS; l++)
        own[l] = (int64_t)tree->level[l].nodes.count;
    MPI_Scan(own, through, LEVELS, MPI_INT64_T, MPI_SUM, mesh->comm);
    MPI_Allreduce(own, all, LEVELS, MPI_INT64_T, MPI_SUM, mesh->comm);
    for (int l = 0; l < LEVELS; l++)
        tree->level[l].first = through[l] - own[l];

    tree->rows = mesh->total;
    for (int l = 0; l < mesh->deepest; l++) {
        struct cop_tree_level *level = &tree->level[l], *below = level + 1;
        for (size_t a = 0; a < level->ancestors.count; a++)
            level->ancestors.item[a].row =
                tree->rows + (below->first >> mesh->grid.dim) + (int64_t)a;
        for (size_t n = 0; n < below->nodes.count; n++)
            below->nodes.item[n]->parent =
                tree->rows + ((below->first + (int64_t)n) >> mesh->grid.dim);
        tree->rows += all[l + 1] >> mesh->grid.dim;
    }
}

cop_snapshot_tree *cop_snapshot_tree_create(const cop_mesh *mesh)
{
    cop_snapshot_tree *tree = cop_alloc(1, sizeof *tree);
    tree->mesh = mesh;
    list_blocks(tree);
    list_nodes(tree);
    number_blocks(tree);
    return tree;
}

static size_t state_size(const cop_mesh *mesh)
{
    return (size_t)mesh->nvar * cop_patch_cells(&mesh->grid);
}

/* Fills the part of `parent` that its child number `child` covers. */
static void adopt(const cop_mesh *mesh, cop_stored_block *parent, int child, int64_t row,
                  double *state)
{
    int dim = mesh->grid.dim, size = mesh->grid.patch, half = size / 2;
    cop_field fine = cop_dense_field(state, size, size, dim == 3 ? size : 1), coarse = fine;
    coarse.data = parent->state;
    coarse.data =
        cop_field_at(coarse, 0, (child & 1) * half, (child >> 1 & 1) * half, (child >> 2) * half);
    cop_restrict_cells(coarse, fine, cop_cube(dim, half), mesh->nvar, dim,
                       cop_key_metric(&mesh->grid, cop_key_child(parent->key, child)));
    parent->child[child] = row;
}

/* The rank that has `node`, given the number of nodes up to the end of each rank. */
static int rank_of(const int64_t *ends, int64_t node, int near)
{
    while (ends[near] <= node)
        near++;
    while (near > 0 && ends[near - 1] > node)
        near--;
    return near;
}

static void adopt_remote(const cop_mesh *mesh, cop_stored_block *parent, int child, int source)
{
    int64_t row = 0;
    double *state = cop_alloc_doubles(state_size(mesh));
    MPI_Recv(&row, 1, MPI_INT64_T, source, ROW_TAG, mesh->comm, MPI_STATUS_IGNORE);
    MPI_Recv(state, (int)state_size(mesh), MPI_DOUBLE, source, STATE_TAG, mesh->comm,
             MPI_STATUS_IGNORE);
    adopt(mesh, parent, child, row, state);
    free(state);
}

/* Collective. Gives the ancestors of `level` their states and children. Only a rank's first family
 * can begin on earlier ranks, and only its last can end on a later one. */
static void average_level(const cop_mesh *mesh, struct cop_tree_level *level, int64_t *ends)
{
    const struct cop_tree_level *below = level + 1;
    int family = 1 << mesh->grid.dim, sent = 0;
    int64_t first = below->first, end = first + (int64_t)below->nodes.count;
    MPI_Allgather(&end, 1, MPI_INT64_T, ends, 1, MPI_INT64_T, mesh->comm);

    MPI_Request requests[16];
    for (int64_t n = first > end - end % family ? first : end - end % family; n < end; n++) {
        cop_stored_block *node = below->nodes.item[n - first];
        int owner = rank_of(ends, n | (family - 1), mesh->rank);
        MPI_Isend(&node->row, 1, MPI_INT64_T, owner, ROW_TAG, mesh->comm, &requests[sent++]);
        MPI_Isend(node->state, (int)state_size(mesh), MPI_DOUBLE, owner, STATE_TAG, mesh->comm,
                  &requests[sent++]);
    }
    /* Backwards, so that the one family that waits for messages comes last. */
    for (size_t a = level->ancestors.count; a-- > 0;) {
        cop_stored_block *parent = &level->ancestors.item[a];
        parent->state = cop_alloc_doubles(state_size(mesh));
        for (int child = 0; child < family; child++) {
            int64_t n = first - first % family + (int64_t)a * family + child;
            if (n < first) {
                adopt_remote(mesh, parent, child, rank_of(ends, n, mesh->rank));
            } else {
                cop_stored_block *node = below->nodes.item[n - first];
                adopt(mesh, parent, child, node->row, node->state);
            }
        }
    }
    MPI_Waitall(sent, requests, MPI_STATUSES_IGNORE);
}

static void drop_states(struct cop_tree_level *level)
{
    for (size_t a = 0; a < level->ancestors.count; a++) {
        free(level->ancestors.item[a].state);
        level->ancestors.item[a].state = NULL;
    }
}

void cop_snapshot_tree_visit(cop_snapshot_tree *tree, cop_block_visitor *visitor, void *context)
{
    const cop_mesh *mesh = tree->mesh;
    if (mesh->count > 0)
        visitor(context, tree->leaves, (size_t)mesh->count);
    int64_t *ends = cop_alloc((size_t)mesh->ranks, sizeof *ends);
    for (int l = mesh->deepest - 1; l >= 0; l--) {
        struct cop_tree_level *level = &tree->level[l];
        average_level(mesh, level, ends);
        drop_states(level + 1);
        if (level->ancestors.count > 0)
            visitor(context, level->ancestors.item, level->ancestors.count);
    }
    drop_states(&tree->level[0]);
    free(ends);
}

void cop_snapshot_tree_destroy(cop_snapshot_tree *tree)
{
    for (int l = 0; l < LEVELS; l++) {
        free(tree->level[l].ancestors.item);
        free(tree->level[l].nodes.item);
    }
    free(tree->leaves);
    free(tree);
}
