/* A step's bits: they depend on nothing but the stencil, and share its symmetries. */
#include "physics/shallow_water.h"
#include "tests/unit/lone_block.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>

#define assert_same_bits(a, b)                                                                     \
    do {                                                                                           \
        double a_ = (a), b_ = (b);                                                                 \
        if (a_ != b_ || signbit(a_) != signbit(b_))                                                \
            fail_msg("%a differs from %a", a_, b_);                                                \
    } while (0)

/* A number in [0, 1) that looks random. */
static double scatter(double seed)
{
    double wide = 4321.123 * sin(seed);
    return wide - floor(wide);
}

/* Wild enough for the limiter, and symmetric under each mirror and the exchange of x and y. */
static void rough_flow(const cop_equations *equations, const double x[3], double *w)
{
    const int dim = equations->dim;
    double seed = 17 * (fabs(x[0]) + fabs(x[1])) + 131 * fabs(x[0] * x[1]) + 71 * fabs(x[2]);
    for (int v = 0; v < equations->nvar; v++)
        w[v] = v > dim + 1 ? round(2 * scatter(seed + v)) / 2 : pow(1e-4, scatter(seed + v));
    if (equations->gamma != 0)
        w[dim + 1] *= w[0];
    for (int a = 0; a < dim; a++)
        w[1 + a] = (x[a] < 0 ? -1 : 1) * (4 * scatter(seed + 5 * fabs(x[a])) - 2);
}

/* Two uniform states, with a rough spot that touches neither the sides of a block nor all of it. */
static void mostly_quiet(const cop_equations *equations, const double x[3], double *w)
{
    rough_flow(equations, x, w);
    if (fabs(x[0] - 1.5) > 0.2 || fabs(x[1] - 1.25) > 0.2 || x[2] > 0.3)
        rough_flow(equations, (double[]){1, x[1] > 2.2 ? 2 : 3, 1}, w);
}

static void uniform_flow(const cop_equations *equations, const double x[3], double *w)
{
    (void)x;
    rough_flow(equations, (double[]){1, 2, 3}, w);
}

static cop_box box_of(const block_setup *setup, int lo, int nx, int ny, int nz)
{
    bool flat = setup->equations.dim == 2;
    return (cop_box){{lo, lo, flat ? 0 : lo}, {lo + nx, lo + ny, flat ? 1 : lo + nz}};
}

static cop_scheme scheme_of(cop_integrator integrator, cop_taylor taylor, cop_weno weno,
                            double epsilon, double power, cop_splitting splitting)
{
    return (cop_scheme){integrator, taylor, weno, epsilon, power, splitting, .limiter = true};
}

/* Runs a check for each shipped system, with schemes that between them take every path. */
static void for_each_setup(void (*check)(block_setup setup))
{
    static const cop_euler_constants dyed_air = {.gamma = 1.4, .scalars = 2};
    static const cop_shallow_water_constants pond = {1};
    const block_setup systems[] = {default_setup(&cop_euler_system, &plain_air, 2),
                                   default_setup(&cop_euler_system, &plain_air, 3),
                                   default_setup(&cop_euler_system, &dyed_air, 2),
                                   default_setup(&cop_euler_system, &dyed_air, 3),
                                   default_setup(&cop_shallow_water_system, &pond, 2)};
    const struct {
        cop_scheme scheme;
        double mean_weight;
        bool flat; /* only in 2D, to save time */
    } variants[] = {
        {scheme_of(COP_SFPIF4, COP_NESTED, COP_WENO_JS, 1e-36, 2, COP_GLOBAL_SPLITTING), 0.03,
         false},
        {scheme_of(COP_RK4, COP_NESTED, COP_WENO_JS, 1e-36, 2, COP_LOCAL_SPLITTING), 0, false},
        {scheme_of(COP_SFPIF4, COP_NESTED, COP_WENO_Z, 1e-40, 2, COP_LOCAL_SPLITTING), 0, true},
        {scheme_of(COP_SFPIF3, COP_NESTED, COP_WENO_Z, 1e-6, 1, COP_GLOBAL_SPLITTING), 0.03, true},
        {scheme_of(COP_SFPIF4, COP_EXPANDED, COP_WENO_JS, 1e-36, 2, COP_GLOBAL_SPLITTING), 0.03,
         true},
        {scheme_of(COP_RK3, COP_NESTED, COP_WENO_JS, 1e-80, 1.5, COP_GLOBAL_SPLITTING), 0.03, true},
        {sharp_scheme(COP_SFPIF4, COP_NESTED), 0.03, false},
        {sharp_scheme(COP_SFPIF3, COP_EXPANDED), 0, true},
        {sharp_scheme(COP_RK3, COP_NESTED), 0, false}};
    for (size_t s = 0; s < sizeof systems / sizeof *systems; s++)
        for (size_t n = 0; n < sizeof variants / sizeof *variants; n++) {
            block_setup setup = systems[s];
            setup.scheme = variants[n].scheme;
            setup.mean_weight = variants[n].mean_weight;
            if (setup.equations.dim == 2 || !variants[n].flat)
                check(setup);
        }
}

static void assert_same_cells(const lone_block *part, const lone_block *whole)
{
    for (int v = 0; v < part->setup.equations.nvar; v++)
        COP_FOR_BOX (part->box, i, j, k) {
            assert_same_bits(new_value(part, v, i, j, k), new_value(whole, v, i, j, k));
            assert_same_bits(half_value(part, v, i, j, k), half_value(whole, v, i, j, k));
        }
}

/* The whole block is too large for one sweep. */
static void check_cuts(block_setup setup)
{
    const int dim = setup.equations.dim;
    lone_block *whole =
        stepped_block(&setup, box_of(&setup, 3, dim == 2 ? 140 : 36, 36, 8), rough_flow);
    for (int axis = 0; axis < dim; axis++) {
        cop_box lower = whole->box, upper = whole->box;
        lower.hi[axis] = upper.lo[axis] = lower.lo[axis] + (axis == 2 ? 4 : 20);
        lone_block *below = stepped_block(&setup, lower, rough_flow);
        lone_block *above = stepped_block(&setup, upper, rough_flow);
        assert_same_cells(below, whole);
        assert_same_cells(above, whole);
        assert_int_equal(below->limited + above->limited, whole->limited);
        for (int v = 0; v < setup.equations.nvar; v++)
            COP_FOR_BOX (lower, i, j, k) {
                assert_same_bits(face_value(below, axis, 1, v, i, j, k),
                                 face_value(above, axis, 0, v, i, j, k));
                assert_same_bits(face_value(below, axis, 0, v, i, j, k),
                                 face_value(whole, axis, 0, v, i, j, k));
            }
        free_block(below);
        free_block(above);
    }
    free_block(whole);
}

static void check_symmetry(block_setup setup)
{
    lone_block *block = stepped_block(&setup, box_of(&setup, -8, 16, 16, 16), rough_flow);
    for (int v = 0; v < setup.equations.nvar; v++)
        COP_FOR_BOX (block->box, i, j, k) {
            double value = new_value(block, v, i, j, k);
            assert_same_bits(value, new_value(block, v == 1 || v == 2 ? 3 - v : v, j, i, k));
            for (int axis = 0; axis < setup.equations.dim; axis++) {
                int at[3] = {i, j, k};
                at[axis] = -1 - at[axis];
                double image = new_value(block, v, at[0], at[1], at[2]);
                assert_same_bits(value, v == 1 + axis ? 0 - image : image);
            }
        }
    free_block(block);
}

static void check_walls(block_setup setup)
{
    lone_block *block = stepped_block(&setup, box_of(&setup, 0, 16, 16, 4), rough_flow);
    for (int axis = 0; axis < setup.equations.dim; axis++)
        for (int v = 0; v < setup.equations.nvar; v++)
            COP_FOR_BOX (block->box, i, j, k)
                if (v != 1 + axis)
                    assert_same_bits(face_value(block, axis, 0, v, i, j, k), 0);
    free_block(block);
}

/* The cells' total changes by what crosses the boundary, and all stay admissible. The cell limiter
 * may leave a few that are not, if it says so. */
static void check_balance(block_setup setup)
{
    lone_block *block = stepped_block(&setup, box_of(&setup, 1, 20, 16, 8), rough_flow);
    const int nvar = setup.equations.nvar;
    double balance[COP_MAX_VARS] = {0}, next[COP_MAX_VARS], half[COP_MAX_VARS];
    int64_t spoiled = 0;
    double size = 1; /* spoiled cells can hold huge values, and their round-off */
    COP_FOR_BOX (block->box, i, j, k) {
        for (int v = 0; v < nvar; v++) {
            next[v] = new_value(block, v, i, j, k);
            half[v] = half_value(block, v, i, j, k);
            balance[v] += next[v] - old_value(block, v, i, j, k);
            for (int a = 0; a < setup.equations.dim; a++)
                balance[v] +=
                    setup.dt / setup.width / cop_box_extent(block->box, a) *
                    (face_value(block, a, 1, v, i, j, k) - face_value(block, a, 0, v, i, j, k));
        }
        if (setup.kernels->admissible(&setup.equations, next, 1, 1, NULL))
            assert_true(setup.kernels->admissible(&setup.equations, half, 1, 1, NULL));
        else
            spoiled++;
        for (int v = 0; v < nvar && setup.scheme.positivity == COP_LIMIT_CELLS; v++)
            size = fmax(size, fabs(next[v]) / 100);
    }
    if (setup.scheme.positivity == COP_LIMIT_FACES)
        assert_int_equal(spoiled, 0);
    assert_in_range(block->mishaps.spoiled_cells, spoiled, 2 * spoiled);
    for (int v = 0; v < nvar; v++)
        assert_true(fabs(balance[v]) < 1e-12 * size);
    assert_true(block->limited > 0);
    free_block(block);
}

static void check_caution(block_setup setup)
{
    lone_block *block = make_block(&setup, box_of(&setup, 1, 20, 16, 8), 4, rough_flow);
    block->step.cautious = true;
    setup.kernels->advance(&block->step);
    double next[COP_MAX_VARS];
    COP_FOR_BOX (block->box, i, j, k) {
        for (int v = 0; v < setup.equations.nvar; v++)
            next[v] = new_value(block, v, i, j, k);
        assert_true(setup.kernels->admissible(&setup.equations, next, 1, 1, NULL));
    }
    free_block(block);
}

static void check_short_cut_on(block_setup setup, flow_function *flow)
{
    const cop_box box = box_of(&setup, 0, 28, 32, 16);
    lone_block *full = stepped_block(&setup, box, flow);
    setup.scheme.skip_uniform = true;
    lone_block *quick = stepped_block(&setup, box, flow);
    assert_same_cells(quick, full);
    assert_int_equal(quick->limited, full->limited);
    for (int v = 0; v < setup.equations.nvar; v++)
        COP_FOR_BOX (box, i, j, k) {
            for (int face = 0; face < 2 * setup.equations.dim; face++)
                assert_same_bits(face_value(quick, face / 2, face % 2, v, i, j, k),
                                 face_value(full, face / 2, face % 2, v, i, j, k));
            if (flow == uniform_flow)
                assert_same_bits(new_value(full, v, i, j, k), old_value(full, v, i, j, k));
        }
    if (flow == uniform_flow) /* it was taken: the workspace is untouched */
        for (int n = 0; n < 4096; n++)
            assert_true(isnan(quick->step.workspace[n]));
    free_block(full);
    free_block(quick);
}

static void check_short_cut(block_setup setup)
{
    check_short_cut_on(setup, mostly_quiet);
    check_short_cut_on(setup, uniform_flow);
}

static void bits_do_not_depend_on_the_block(void **unused)
{
    (void)unused;
    for_each_setup(check_cuts);
}

static void mirrors_and_exchanges_keep_the_bits(void **unused)
{
    (void)unused;
    for_each_setup(check_symmetry);
}

static void only_normal_momentum_crosses_a_wall(void **unused)
{
    (void)unused;
    for_each_setup(check_walls);
}

static void limited_steps_conserve_and_stay_admissible(void **unused)
{
    (void)unused;
    for_each_setup(check_balance);
}

static void cautious_steps_always_stay_admissible(void **unused)
{
    (void)unused;
    for_each_setup(check_caution);
}

static void skipping_uniform_cells_keeps_the_bits(void **unused)
{
    (void)unused;
    for_each_setup(check_short_cut);
}

static void scalars_leave_the_gas_alone(void **unused)
{
    (void)unused;
    static const cop_euler_constants dyed_air = {.gamma = 1.4, .scalars = 3};
    for (int dim = 2; dim <= 3; dim++) {
        block_setup plain = default_setup(&cop_euler_system, &plain_air, dim);
        block_setup dyed = default_setup(&cop_euler_system, &dyed_air, dim);
        lone_block *without = stepped_block(&plain, box_of(&plain, 0, 16, 16, 8), rough_flow);
        lone_block *with = stepped_block(&dyed, without->box, rough_flow);
        assert_ptr_not_equal(plain.kernels, dyed.kernels);
        assert_same_cells(without, with);
        free_block(without);
        free_block(with);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(bits_do_not_depend_on_the_block),
                                       cmocka_unit_test(mirrors_and_exchanges_keep_the_bits),
                                       cmocka_unit_test(only_normal_momentum_crosses_a_wall),
                                       cmocka_unit_test(limited_steps_conserve_and_stay_admissible),
                                       cmocka_unit_test(cautious_steps_always_stay_admissible),
                                       cmocka_unit_test(skipping_uniform_cells_keeps_the_bits),
                                       cmocka_unit_test(scalars_leave_the_gas_alone)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
