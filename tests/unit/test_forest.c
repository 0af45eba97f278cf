/* The forest alone: its memory, and its curve when trees span many patches of level 0. */
#include "amr/forest.h"
#include "amr/trees.h"

#include <malloc.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

static cop_grid grid_of(int dim, int x, int y, int z)
{
    return (cop_grid){dim, 16, {x, y, z}, .max_level = 3, .upper = {1, 1, 1}};
}

static double heap(void)
{
    return (double)(mallinfo2().uordblks + mallinfo2().hblkhd);
}

/* What the forest holds beyond p4est's record of each of this rank's own leaves. */
static double bytes_for_trees(cop_grid grid)
{
    enum { PER_LEAF = 24 };
    const cop_forest_operations *operations = cop_forest_of(&grid);
    const double before = heap();
    cop_forest *forest = operations->create(MPI_COMM_SELF, &grid);
    double bytes = heap() - before - PER_LEAF * (double)operations->first_leaves(forest)[1];
    operations->destroy(forest);
    print_message("%dD, %d cells along x: %.0f bytes\n", grid.dim, 16 * grid.roots[0], bytes);
    return bytes;
}

/* p4est rounds the array of leaves up to a power of two, here by a third. */
static void trees_take_no_memory_where_the_cells_allow(void **state)
{
    (void)state;
    for (int roots = 16; roots <= 128; roots *= 2) {
        const cop_grid grid = grid_of(3, roots, roots, roots);
        assert_true(bytes_for_trees(grid) < 1e5 + 8 * pow(roots, 3));
        assert_true(cop_tree_bytes(&grid) < 1e3);
    }
}

static void the_estimate_counts_the_trees_that_remain(void **state)
{
    (void)state;
    const cop_grid grids[] = {grid_of(3, 25, 25, 25), grid_of(2, 125, 125, 1)};
    for (int n = 0; n < 2 && heap() > 0; n++) /* a sanitizer's heap cannot be measured */
        assert_true(fabs(bytes_for_trees(grids[n]) / cop_tree_bytes(&grids[n]) - 1) < 0.2);
}

static int morton_number(cop_key key, int dim)
{
    int number = 0;
    for (int bit = 0; bit < 8; bit++)
        for (int a = 0; a < dim; a++)
            number |= (key.index[a] >> bit & 1) << (dim * bit + a);
    return number;
}

/* Checkpoints list their leaves in this order. */
static void roots_follow_the_morton_curve_in_trees_of_any_size(void **state)
{
    (void)state;
    const cop_grid grids[] = {grid_of(2, 5, 3, 1), grid_of(2, 24, 8, 1), grid_of(3, 4, 12, 20)};
    for (const cop_grid *grid = grids; grid < grids + 3; grid++) {
        const cop_forest_operations *operations = cop_forest_of(grid);
        cop_forest *forest = operations->create(MPI_COMM_SELF, grid);
        const int count = grid->roots[0] * grid->roots[1] * grid->roots[2];
        assert_int_equal(operations->first_leaves(forest)[1], count);
        cop_key *keys = cop_alloc((size_t)count, sizeof *keys);
        operations->leaves(forest, keys);
        for (int n = 1; n < count; n++) {
            assert_int_equal(keys[n].level, 0);
            assert_true(morton_number(keys[n - 1], grid->dim) < morton_number(keys[n], grid->dim));
        }
        free(keys);
        operations->destroy(forest);
    }
}

/* Eight roots would fit one tree, but not with 18 levels below them. */
static void trees_leave_room_for_the_deepest_leaves(void **state)
{
    (void)state;
    const cop_grid grid = grid_of(3, 8, 8, 8);
    assert_int_equal(cop_base_level(&grid, 0), 3);
    assert_int_equal(cop_base_level(&grid, 17), 1);
    assert_int_equal(cop_base_level(&grid, 18), 0);
}

int main(int argc, char **argv)
{
    MPI_Init(&argc, &argv);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(roots_follow_the_morton_curve_in_trees_of_any_size),
        cmocka_unit_test(trees_take_no_memory_where_the_cells_allow),
        cmocka_unit_test(the_estimate_counts_the_trees_that_remain),
        cmocka_unit_test(trees_leave_room_for_the_deepest_leaves),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    MPI_Finalize();
    return failures;
}
