/* Ghost fill and regridding on three levels, on any number of ranks. The data are exact cell means
 * of a quartic in each coordinate, which restriction and prolongation both reproduce. */
#include "amr/partition.h"
#include "amr/regrid.h"
#include "amr/transfer.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

enum { LAYERS = COP_MAX_GHOSTS, PATCH = 16 };

static double integral(double x, int axis)
{
    return x * (2 + x * (1 + 0.3 * axis + x * (0.5 + x * (-0.25 + x * 0.125))));
}

static double exact_mean(const cop_grid *grid, int level, const int cell[3])
{
    double mean = 1;
    for (int a = 0; a < grid->dim; a++) {
        double h = cop_cell_width(grid, level, a), x = cell[a] * h;
        mean *= (integral(x + h, a) - integral(x, a)) / h;
    }
    return mean;
}

static bool always_admissible(const void *grid, const double *cells, ptrdiff_t stride, size_t count,
                              bool *verdicts)
{
    (void)grid, (void)cells, (void)stride;
    for (size_t i = 0; verdicts != NULL && i < count; i++)
        verdicts[i] = true;
    return true;
}

static void exact_boundary(const void *grid, const cop_strip *strip, cop_boundary *kinds)
{
    const int *lo = strip->cells.lo;
    COP_FOR_BOX (strip->cells, i, j, k)
        *cop_field_at(strip->out, 0, i - lo[0], j - lo[1], k - lo[2]) =
            exact_mean(grid, strip->level, (int[]){i, j, k});
    for (int n = 0; n < COP_STRIP_COLUMNS; n++)
        kinds[n] = COP_PROBLEM;
}

typedef struct {
    cop_mesh *mesh;
    cop_rules rules;
    cop_blocks blocks;
    cop_ghost_plan *plan;
    double **states;
    cop_moment moment;
} bench;

static void exchange(bench *b)
{
    cop_partition(b->mesh, (cop_schedule){0}, true, (cop_effort){0});
    b->blocks =
        cop_blocks_create(b->mesh, (cop_schedule){0}, (int[]){3 * PATCH, 2 * PATCH, 2 * PATCH}, 1);
    b->plan = cop_ghost_plan_create(b->mesh, &b->blocks, LAYERS);
    b->states = cop_alloc((size_t)b->mesh->count, sizeof *b->states);
    for (int p = 0; p < b->mesh->count; p++)
        b->states[p] = b->mesh->patch[p].state;
    b->moment = (cop_moment){b->plan, &b->rules, b->states, 0, NULL};
    cop_exchange_start(&b->moment, 0);
    cop_exchange_wait(&b->moment);
}

static void drop_plans(bench *b)
{
    cop_ghost_plan_destroy(b->plan);
    cop_blocks_clear(&b->blocks);
    free(b->states);
}

/* The largest relative error in any block or its ghosts, on any rank. */
static double worst_error(const bench *b)
{
    const cop_grid *grid = &b->mesh->grid;
    double worst = 0, *scratch = cop_alloc_doubles(cop_gather_scratch_size(grid, &b->rules));
    for (int n = 0; n < b->blocks.count; n++) {
        cop_box box = cop_box_grow(b->blocks.block[n].cells, grid->dim, LAYERS);
        double *values = cop_alloc(cop_box_cells(box), sizeof *values), *value = values;
        cop_gather(&b->moment, n, box, cop_box_field(values, box), scratch);
        COP_FOR_BOX (box, i, j, k) {
            double exact = exact_mean(grid, b->blocks.block[n].level, (int[]){i, j, k});
            double error = fabs(*value++ / exact - 1);
            worst = isnan(error) ? INFINITY : fmax(worst, error);
        }
        free(values);
    }
    free(scratch);
    MPI_Allreduce(MPI_IN_PLACE, &worst, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    return worst;
}

/* Refines the leaf that holds `point` and leaves the rest; without a point, coarsens all. */
static void regrid(bench *b, const double *point)
{
    const cop_mesh *mesh = b->mesh;
    cop_mark *marks = cop_alloc((size_t)mesh->count, sizeof *marks);
    for (int p = 0; p < mesh->count; p++) {
        cop_key key = mesh->patch[p].key;
        bool holds = point != NULL;
        for (int a = 0; holds && a < mesh->grid.dim; a++)
            holds =
                (int)(point[a] / cop_cell_width(&mesh->grid, key.level, a)) / PATCH == key.index[a];
        marks[p] = point == NULL ? COP_COARSEN : holds ? COP_REFINE : COP_STAY;
    }
    assert_true(cop_regrid(b->mesh, &b->moment, marks));
    free(marks);
    drop_plans(b);
    exchange(b);
}

static cop_grid make_grid(int dim, int roots_x)
{
    cop_grid grid = {dim,       PATCH,       {roots_x, 2, dim - 1}, 2,
                     {0, 0, 0}, {1.5, 1, 1}, .boundary = {{0}}};
    for (int f = 0; f < 6; f++)
        grid.boundary[f / 2][f % 2] = COP_PROBLEM;
    return grid;
}

static void check_levels_around(int dim, const double point[3])
{
    const cop_grid grid = make_grid(dim, 3);
    bench b = {cop_mesh_create(MPI_COMM_WORLD, &grid, 1),
               .rules = {dim, 1, .context = &grid, always_admissible, exact_boundary}};
    for (const cop_patch *patch = b.mesh->patch; patch < b.mesh->patch + b.mesh->count; patch++) {
        double *value = patch->state;
        cop_box cells = cop_key_cells(&grid, patch->key);
        COP_FOR_BOX (cells, i, j, k)
            *value++ = exact_mean(&grid, 0, (int[]){i, j, k});
    }
    exchange(&b);
    const int deepest[] = {1, 2, 1, 0};
    for (int pass = 0; pass < 4; pass++) {
        regrid(&b, pass < 2 ? point : NULL);
        assert_int_equal(b.mesh->deepest, deepest[pass]);
        assert_true(worst_error(&b) < 1e-12);
    }
    drop_plans(&b);
    cop_mesh_destroy(b.mesh);
}

static void ghosts_reproduce_quartics(void **state)
{
    (void)state;
    const double points[][3] = {{0.49, 0.49, 0.49}, {0.51, 0.01, 0.49}, {1.49, 0.99, 0.01}};
    for (int dim = 2; dim <= 3; dim++)
        for (size_t n = 0; n < sizeof points / sizeof *points; n++)
            check_levels_around(dim, points[n]);
}

/* Whether these leaves, all given to the last rank, make a mesh of one by two roots. */
static bool make_a_mesh(const cop_key *keys, int count)
{
    int rank = 0, ranks = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const cop_grid grid = make_grid(2, 1);
    cop_error error = {0};
    cop_mesh *mesh =
        cop_mesh_from_leaves(MPI_COMM_WORLD, &grid, 1, keys, rank == ranks - 1 ? count : 0, &error);
    cop_mesh_destroy(mesh);
    assert_int_equal(error.status, mesh == NULL ? COP_BAD_INPUT : COP_OK);
    return error.status == COP_OK;
}

static void only_balanced_tilings_make_a_mesh(void **state)
{
    (void)state;
    const cop_key top = {0, {0, 1}}, a = {1, {0, 0}}, b = {1, {1, 0}}, c = {1, {0, 1}},
                  d = {1, {1, 1}};
    assert_true(make_a_mesh((cop_key[]){a, b, c, d, top}, 5));
    assert_false(make_a_mesh((cop_key[]){a, b, c, d}, 4));
    assert_false(make_a_mesh((cop_key[]){a, b, d, top}, 4));
    assert_false(make_a_mesh((cop_key[]){a, c, b, d, top}, 5));
    assert_false(make_a_mesh((cop_key[]){a, b, c, d, d, top}, 6));
    assert_false(make_a_mesh((cop_key[]){a, b, c, d, {0, {0, 2}}}, 5));
    assert_false(make_a_mesh((cop_key[]){a, b, c, d, {40, {0, 1}}}, 5));
    assert_false(make_a_mesh(NULL, 0));
    const cop_key steep[] = {a, b, c, {2, {2, 2}}, {2, {3, 2}}, {2, {2, 3}}, {2, {3, 3}}, top};
    assert_false(make_a_mesh(steep, 8));
}

int main(int argc, char **argv)
{
    MPI_Init(&argc, &argv);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ghosts_reproduce_quartics),
        cmocka_unit_test(only_balanced_tilings_make_a_mesh),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    MPI_Finalize();
    return failures;
}
