#include "amr/partition.h"

#include "amr/leaf_index.h"
#include "amr/pool.h"
#include "amr/tags.h"

#include <stdlib.h>
#include <string.h>

typedef COP_LIST(MPI_Request) requests;

static void partition_forest(cop_mesh *mesh, cop_schedule schedule)
{
    enum { MOST_DOUBLINGS = 24 }; /* keeps the sum of all weights within 64 bits */
    int *weights = cop_alloc((size_t)mesh->count, sizeof *weights);
    int lightest = cop_max_int(0, cop_halvings(schedule, mesh->deepest) - MOST_DOUBLINGS);
    for (int p = 0; p < mesh->count; p++)
        weights[p] =
            1 << cop_max_int(0, cop_halvings(schedule, mesh->patch[p].key.level) - lightest);
    cop_forest_of(&mesh->grid)->partition(mesh->forest, weights);
    free(weights);
}

/* The rank that has global leaf `number`, searching upward from `rank`. */
static int holder(const int64_t *first, int rank, int64_t number)
{
    while (first[rank + 1] <= number)
        rank++;
    return rank;
}

/* One message per patch, so that no buffer is needed and none passes MPI's limit on size. */
static void move_states(cop_mesh *mesh, const int64_t *before, const int64_t *after,
                        cop_patch *fresh, int count)
{
    const int me = mesh->rank, doubles = (int)mesh->pool->doubles;
    requests pending = {0};
    for (int p = 0, rank = 0; p < count; p++) {
        rank = holder(before, rank, after[me] + p);
        if (rank == me)
            continue;
        fresh[p].state = cop_pool_take(mesh->pool);
        COP_APPEND(pending, MPI_REQUEST_NULL);
        MPI_Irecv(fresh[p].state, doubles, MPI_DOUBLE, rank, COP_TAG_PATCH, mesh->comm,
                  &pending.item[pending.count - 1]);
    }
    for (int p = 0, rank = 0; p < mesh->count; p++) {
        rank = holder(after, rank, before[me] + p);
        if (rank == me) {
            fresh[before[me] + p - after[me]].state = mesh->patch[p].state;
            mesh->patch[p].state = NULL;
            continue;
        }
        COP_APPEND(pending, MPI_REQUEST_NULL);
        MPI_Isend(mesh->patch[p].state, doubles, MPI_DOUBLE, rank, COP_TAG_PATCH, mesh->comm,
                  &pending.item[pending.count - 1]);
    }
    MPI_Waitall((int)pending.count, pending.item, MPI_STATUSES_IGNORE);
    free(pending.item);
    for (int p = 0; p < mesh->count; p++)
        cop_pool_give(mesh->pool, mesh->patch[p].state);
}

void cop_partition(cop_mesh *mesh, cop_schedule schedule)
{
    if (mesh->ranks > 1) {
        const cop_forest_operations *forest = cop_forest_of(&mesh->grid);
        size_t entries = (size_t)mesh->ranks + 1;
        int64_t *before = cop_alloc(entries, sizeof *before);
        memcpy(before, forest->first_leaves(mesh->forest), entries * sizeof *before);
        partition_forest(mesh, schedule);
        int count = 0;
        cop_patch *fresh = cop_forest_patches(mesh, &count);
        move_states(mesh, before, forest->first_leaves(mesh->forest), fresh, count);
        free(before);
        free(mesh->patch);
        mesh->patch = fresh;
        mesh->count = count;
    }
    cop_leaf_index_update(mesh);
}
