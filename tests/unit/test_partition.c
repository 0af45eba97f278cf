/* How the ranks' paces sway their shares of the leaves, on any number of ranks. */
#include "amr/partition.h"
#include "base/memory.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

/* About `leaves` for each rank, all of level 1 in a row of roots. Each holds its own number. */
static cop_mesh *refined_row(int leaves)
{
    int rank = 0, ranks = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const cop_grid grid = {2, 16, {ranks * leaves / 4, 1, 1}, .max_level = 1, .upper = {1, 1, 1}};
    cop_key *keys = cop_alloc((size_t)leaves, sizeof *keys);
    for (int n = 0; n < leaves; n++)
        keys[n] = cop_key_child((cop_key){0, {(rank * leaves + n) / 4}}, n % 4);
    cop_mesh *mesh = cop_mesh_from_leaves(MPI_COMM_WORLD, &grid, 1, keys, leaves, &(cop_error){0});
    free(keys);
    for (int p = 0; p < leaves; p++)
        mesh->patch[p].state[0] = rank * leaves + p;
    return mesh;
}

/* What rank 0 has if its advances were `slower` times as long as the others'. */
static int first_share(int leaves, double slower)
{
    cop_mesh *mesh = refined_row(leaves);
    const cop_effort effort = {(mesh->rank == 0 ? slower : 1) * leaves, leaves};
    cop_partition(mesh, (cop_schedule){0}, false, effort);
    for (int p = 0; p < mesh->count; p++)
        assert_true(mesh->patch[p].state[0] == (double)(mesh->first + p));
    int count = mesh->count;
    MPI_Bcast(&count, 1, MPI_INT, 0, MPI_COMM_WORLD);
    cop_mesh_destroy(mesh);
    return count;
}

static void a_slow_rank_keeps_what_it_can_do_in_the_mean_time(void **state)
{
    (void)state;
    int ranks = 0;
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const double mean_time = 400 * (1.5 + (ranks - 1)) / ranks;
    assert_true(fabs(first_share(400, 1.5) - mean_time / 1.5) <= 4);
    assert_int_equal(first_share(400, 1), 400);
}

static void few_leaves_are_shared_by_count(void **state)
{
    (void)state;
    assert_int_equal(first_share(40, 1.5), 40);
}

int main(int argc, char **argv)
{
    MPI_Init(&argc, &argv);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_slow_rank_keeps_what_it_can_do_in_the_mean_time),
        cmocka_unit_test(few_leaves_are_shared_by_count),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    MPI_Finalize();
    return failures;
}
