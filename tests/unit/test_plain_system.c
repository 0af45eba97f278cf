/* A system without eigenvectors and with a nonlinear source: Burgers' equation with a quadratic
 * sink, u_t + (u^2/2)_x + (u^2/2)_y = -k u^2. */
#include "base/vec.h"
#include "tests/unit/lone_block.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#define COP_KERNELS burgers_kernels
#define COP_SYSTEM burgers
#define COP_CONSTANTS double
#define COP_DIM 2
#define COP_NVAR 1
#define COP_HAS_SOURCE

static const cop_system burgers = {.name = "burgers"};

#define system_to_conserved(k, w, u) ((void)(k), (u)[0] = (w)[0])
#define system_to_primitive(k, u, w) ((void)(k), (w)[0] = (u)[0])
#define system_flux(k, axis, u, f) ((void)(k), (void)(axis), (f)[0] = (u)[0] * (u)[0] / 2)
#define system_source(k, u, s) ((s)[0] = -*(k) * (u)[0] * (u)[0])
#define system_speeds(k, w, drift) ((void)(k), (drift)[0] = (drift)[1] = (w)[0], cop_splat(0.0))
#define system_admissible(k, u) ((void)(k), (u)[0] > 0)

#include "integrators/kernels.h"

static const double sink = 0.7, no_sink = 0, tiny = 0x1p-80;

/* Along each characteristic u = u0 / (1 + k u0 t), and x + y grows by 2 log(1 + k u0 t) / k. */
static double exact_point(double s, double t)
{
    double start = 1;
    for (int n = 0; n < 60; n++)
        start = 1 + 0.4 * sin(s - 2 * log(1 + sink * start * t) / sink);
    return start / (1 + sink * start * t);
}

/* What a cell holds when c is 1/24: its mean, by Gauss's rule on two points per axis. */
static double exact_mean(double s, double t, double width)
{
    double apart = width / sqrt(3);
    return (exact_point(s - apart, t) + 2 * exact_point(s, t) + exact_point(s + apart, t)) / 4;
}

static void coarse_means(const cop_equations *equations, const double x[3], double *w)
{
    (void)equations;
    w[0] = exact_mean(x[0] + x[1], 0, 0.1);
}

static void fine_means(const cop_equations *equations, const double x[3], double *w)
{
    (void)equations;
    w[0] = exact_mean(x[0] + x[1], 0, 0.05);
}

static void front(const cop_equations *equations, const double x[3], double *w)
{
    (void)equations;
    w[0] = x[0] < 1 ? 2 : 1;
}

static void tiny_front(const cop_equations *equations, const double x[3], double *w)
{
    front(equations, x, w);
    w[0] *= tiny;
}

static block_setup burgers_setup(const double *k, double width)
{
    return (block_setup){.kernels = &burgers_kernels,
                         .equations = {.system = &burgers, .constants = k, .dim = 2, .nvar = 1},
                         .scheme = {.weno_epsilon = 1e-36, .weno_power = 2, .limiter = true},
                         .width = width,
                         .dt = 0.15 * width,
                         .alpha = 2};
}

/* The L1 errors of one step on means, and of its half step, over 0 < x < 6.4. */
static void step_errors(cop_taylor taylor, bool fine, double error[2])
{
    block_setup setup = burgers_setup(&sink, fine ? 0.05 : 0.1);
    setup.mean_weight = 1.0 / 24;
    setup.scheme.taylor = taylor;
    setup.scheme.weno = COP_WENO_Z;
    const cop_box box = {{0, 0, 0}, {fine ? 128 : 64, 4, 1}};
    lone_block *block = stepped_block(&setup, box, fine ? fine_means : coarse_means);
    for (int i = 0; i < box.hi[0]; i++) {
        double h = setup.width, s = (i + 1) * h;
        error[0] += h * fabs(new_value(block, 0, i, 0, 0) - exact_mean(s, setup.dt, h));
        error[1] += h * fabs(half_value(block, 0, i, 0, 0) - exact_mean(s, setup.dt / 2, h));
    }
    free_block(block);
}

/* One step of a fourth-order scheme has an error of fifth order. */
static void means_keep_fourth_order_under_a_nonlinear_source(void **unused)
{
    (void)unused;
    for (cop_taylor taylor = COP_NESTED; taylor <= COP_EXPANDED; taylor++) {
        double coarse[2] = {0}, fine[2] = {0};
        step_errors(taylor, false, coarse);
        step_errors(taylor, true, fine);
        print_message("orders %.2f %.2f\n", log2(coarse[0] / fine[0]), log2(coarse[1] / fine[1]));
        assert_true(log2(coarse[0] / fine[0]) > 4.8);
        assert_true(log2(coarse[1] / fine[1]) > 3.8);
    }
}

static void a_shock_is_the_same_in_any_units(void **unused)
{
    (void)unused;
    block_setup setup = burgers_setup(&no_sink, 0.125), scaled = setup;
    scaled.dt /= tiny;
    scaled.alpha *= tiny;
    lone_block *block = stepped_block(&setup, cop_cube(2, 16), front);
    lone_block *small = stepped_block(&scaled, cop_cube(2, 16), tiny_front);
    for (int i = 0; i < 16; i++) {
        double value = new_value(block, 0, i, 0, 0);
        assert_true(value > 1 - 1e-2 && value < 2 + 1e-2);
        assert_true(new_value(small, 0, i, 0, 0) == tiny * value);
    }
    free_block(block);
    free_block(small);
}

static void a_source_that_would_overshoot_is_held_back(void **unused)
{
    (void)unused;
    const double violent = 400;
    block_setup setup = burgers_setup(&violent, 0.125);
    setup.scheme.integrator = COP_RK3;
    setup.scheme.skip_uniform = true;
    lone_block *block = stepped_block(&setup, cop_cube(2, 32), front);
    COP_FOR_BOX (block->box, i, j, k)
        assert_true(new_value(block, 0, i, j, k) > 0 && new_value(block, 0, i, j, k) < 0.5);
    free_block(block);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(means_keep_fourth_order_under_a_nonlinear_source),
        cmocka_unit_test(a_shock_is_the_same_in_any_units),
        cmocka_unit_test(a_source_that_would_overshoot_is_held_back)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
