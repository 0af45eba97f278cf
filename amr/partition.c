#include "amr/partition.h"

#include "amr/leaf_index.h"
#include "amr/pool.h"
#include "amr/tags.h"

#include <stdlib.h>
#include <string.h>

typedef COP_LIST(MPI_Request) requests;

enum {
    MOST_DOUBLINGS = 21, /* with the pace, keeps a weight within an int */
    MEAN_PACE = 256,
    MANY_FAMILIES = 16 /* of the finest level, in a rank's share of the work */
};

/* What this rank's advances take, where those of all ranks take MEAN_PACE. */
static int relative_pace(cop_effort own, cop_effort all)
{
    if (!(own.seconds > 0 && own.advances > 0))
        return MEAN_PACE;
    const double ratio = (own.seconds / own.advances) / (all.seconds / all.advances);
    return (int)lround(MEAN_PACE * fmin(fmax(ratio, 0.5), 2));
}

/* Where ranks have few patches, one more or less outweighs their pace, and so does a family. */
static void partition_forest(cop_mesh *mesh, cop_schedule schedule, bool whole_families,
                             cop_effort effort)
{
    const int heaviest = cop_halvings(schedule, mesh->deepest);
    const int lightest = cop_max_int(0, heaviest - MOST_DOUBLINGS);
    int *weights = cop_alloc((size_t)mesh->count, sizeof *weights);
    double sums[3] = {0, effort.seconds, effort.advances};
    for (int p = 0; p < mesh->count; p++) {
        int halvings = cop_halvings(schedule, mesh->patch[p].key.level);
        sums[0] += weights[p] = 1 << cop_max_int(0, halvings - lightest);
    }
    if (!whole_families && mesh->deepest > 0) {
        MPI_Allreduce(MPI_IN_PLACE, sums, 3, MPI_DOUBLE, MPI_SUM, mesh->comm);
        const double family = ldexp(1, mesh->grid.dim + heaviest - lightest);
        whole_families = sums[0] / mesh->ranks >= MANY_FAMILIES * family;
        const int pace = whole_families ? relative_pace(effort, (cop_effort){sums[1], sums[2]}) : 1;
        for (int p = 0; p < mesh->count; p++)
            weights[p] *= pace;
    }
    cop_forest_of(&mesh->grid)->partition(mesh->forest, weights, whole_families);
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
        cop_count_message(mesh, (size_t)doubles * sizeof(double));
    }
    MPI_Waitall((int)pending.count, pending.item, MPI_STATUSES_IGNORE);
    free(pending.item);
    for (int p = 0; p < mesh->count; p++)
        cop_pool_give(mesh->pool, mesh->patch[p].state);
}

void cop_partition(cop_mesh *mesh, cop_schedule schedule, bool whole_families, cop_effort effort)
{
    if (mesh->ranks > 1) {
        const cop_forest_operations *forest = cop_forest_of(&mesh->grid);
        size_t entries = (size_t)mesh->ranks + 1;
        int64_t *before = cop_alloc(entries, sizeof *before);
        memcpy(before, forest->first_leaves(mesh->forest), entries * sizeof *before);
        partition_forest(mesh, schedule, whole_families, effort);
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
