/* Prolongation and repair on seeded random data. A state is (a, b, c): it is admissible if a > 0,
 * a > |b| and 0 <= c <= a, a convex set like that of a gas with a scalar. */
#include "amr/prolong.h"
#include "amr/repair.h"
#include "amr/transfer.h"
#include "base/memory.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

enum { NVAR = 3, FINE = 8, COARSE = FINE / 2 + 2 * COP_PROLONG_REACH, PATCH = 20 };

static bool in_cone(const void *context, const double *cells, ptrdiff_t stride, size_t count,
                    bool *verdicts)
{
    (void)context;
    bool all = true;
    for (size_t i = 0; i < count; i++) {
        const double a = cells[i], b = (cells + stride)[i], c = (cells + 2 * stride)[i];
        bool good = a > fabs(b) && c >= 0 && c <= a * (1 + 1e-14);
        all = all && good;
        if (verdicts != NULL)
            verdicts[i] = good;
    }
    return all;
}

static cop_rules cone_rules(int dim)
{
    return (cop_rules){dim, NVAR, .carried = 1, .admissible = in_cone};
}

/* Admissible cells that span six decades. */
static void randomise(double *cells, size_t count, unsigned short seed[3])
{
    for (size_t i = 0; i < count; i++) {
        cells[i] = pow(1e6, erand48(seed));
        cells[count + i] = cells[i] * 0.9999 * sin(7 * erand48(seed));
        cells[2 * count + i] = cells[i] * (erand48(seed) < 0.5);
    }
}

typedef struct {
    double coarse[NVAR * COARSE * COARSE * COARSE], fine[NVAR * FINE * FINE * FINE];
} family;

static void prolong(family *f, int dim)
{
    const cop_rules rules = cone_rules(dim);
    double *scratch = cop_alloc_doubles(cop_prolong_scratch_size(&rules, COARSE));
    cop_box box = cop_cube(dim, FINE);
    cop_prolong(&rules, (cop_metric){0}, cop_box_field(f->fine, box), box, f->coarse, scratch);
    free(scratch);
}

static void children_are_admissible_and_conserve(void **state)
{
    (void)state;
    unsigned short seed[3] = {1, 2, 3};
    for (int trial = 0; trial < 40; trial++) {
        int dim = 2 + trial % 2;
        family f, back;
        cop_box parents = cop_cube(dim, FINE / 2), stencil = cop_cube(dim, COARSE);
        randomise(f.coarse, cop_box_cells(stencil), seed);
        prolong(&f, dim);
        cop_field fine = cop_box_field(f.fine, cop_cube(dim, FINE));
        assert_true(in_cone(NULL, f.fine, fine.var, (size_t)fine.var, NULL));
        cop_field mean = cop_box_field(back.coarse, parents);
        cop_field given =
            cop_field_from(cop_box_field(f.coarse, stencil), (int[]){2, 2, 2 * (dim - 2)});
        cop_restrict_cells(mean, fine, parents, NVAR, dim, (cop_metric){0});
        for (int v = 0; v < NVAR; v++)
            COP_FOR_BOX (parents, i, j, k)
                assert_true(
                    fabs(*cop_field_at(mean, v, i, j, k) - *cop_field_at(given, v, i, j, k)) <
                    1e-14 * *cop_field_at(given, 0, i, j, k));
    }
}

/* A quarter turn about z is a swap of x and y with a mirror. */
static void turn(double *to, double *from, int dim, int size)
{
    cop_box box = cop_cube(dim, size);
    for (int v = 0; v < NVAR; v++)
        COP_FOR_BOX (box, i, j, k)
            *cop_field_at(cop_box_field(to, box), v, i, j, k) =
                *cop_field_at(cop_box_field(from, box), v, j, size - 1 - i, k);
}

static void turned_parents_give_turned_bits(void **state)
{
    (void)state;
    unsigned short seed[3] = {4, 5, 6};
    for (int dim = 2; dim <= 3; dim++) {
        family plain, turned, expected;
        randomise(plain.coarse, cop_box_cells(cop_cube(dim, COARSE)), seed);
        turn(turned.coarse, plain.coarse, dim, COARSE);
        prolong(&plain, dim);
        prolong(&turned, dim);
        turn(expected.fine, plain.fine, dim, FINE);
        assert_memory_equal(turned.fine, expected.fine,
                            NVAR * cop_box_cells(cop_cube(dim, FINE)) * sizeof(double));
    }
}

static void a_jump_gains_no_new_extremes(void **state)
{
    (void)state;
    family f = {0};
    for (int i = 0; i < COARSE * COARSE; i++)
        f.coarse[i] = i % COARSE < COARSE / 2 ? 1 : 8;
    prolong(&f, 2);
    for (int i = 0; i < FINE * FINE; i++)
        assert_true(f.fine[i] == (i % FINE < FINE / 2 ? 1 : 8));
}

static double total(const double *cells, int count)
{
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += cells[i];
    return sum;
}

/* Spoils one cell of a uniform patch; returns how many cells' first variable the repair changes. */
static int cells_changed_by_repair(int variable, double value, bool repairable)
{
    enum { CELLS = PATCH * PATCH };
    const cop_rules rules = cone_rules(2);
    const cop_grid grid = {.dim = 2, .patch = PATCH};
    double cells[NVAR][CELLS], before[NVAR][CELLS], scratch[2 * NVAR * CELLS];
    for (int i = 0; i < NVAR * CELLS; i++)
        cells[i / CELLS][i % CELLS] = i < CELLS ? 1 : 0.5;
    cells[variable][5] = value;
    memcpy(before, cells, sizeof cells);
    assert_int_equal(
        cop_repair_patch(&rules, &grid, (cop_key){0}, grid.patch, (double *)cells, scratch),
        repairable);
    assert_int_equal(in_cone(NULL, (double *)cells, CELLS, CELLS, NULL), repairable);
    for (int v = 0; v < NVAR; v++)
        assert_true(fabs(total(cells[v], CELLS) - total(before[v], CELLS)) < 1e-11);
    int changed = 0;
    for (int i = 0; i < CELLS; i++)
        changed += cells[0][i] != before[0][i];
    return changed;
}

static void repair_uses_the_smallest_block(void **state)
{
    (void)state;
    assert_int_equal(cells_changed_by_repair(0, -0.5, true), 4);
    assert_int_equal(cells_changed_by_repair(0, -5, true), 16);
    assert_int_equal(cells_changed_by_repair(0, -50, true), PATCH * PATCH);
    assert_int_equal(cells_changed_by_repair(0, -500, false), 0);
    assert_int_equal(cells_changed_by_repair(2, 1.5, true), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(children_are_admissible_and_conserve),
        cmocka_unit_test(turned_parents_give_turned_bits),
        cmocka_unit_test(a_jump_gains_no_new_extremes),
        cmocka_unit_test(repair_uses_the_smallest_block),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
