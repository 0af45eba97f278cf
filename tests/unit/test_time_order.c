/* Order in time, against the exact isentropic vortex and the Taylor series of exp. */
#include "integrators/runge_kutta.h"
#include "tests/unit/lone_block.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

/* The vortex of strength 5 that starts at the origin with velocity (1, 1), and falls freely. */
static void vortex_at(const cop_equations *equations, const double x[3], double t, double *w)
{
    double offset[2], drift[2];
    for (int a = 0; a < 2; a++) {
        double gravity = cop_euler_gravity(equations->constants, a);
        offset[a] = x[a] - t - gravity * t * t / 2;
        drift[a] = 1 + gravity * t;
    }
    double spin = 5 / (2 * M_PI) * exp((1 - offset[0] * offset[0] - offset[1] * offset[1]) / 2);
    double temperature = 1 - spin * spin / 7;
    w[0] = pow(temperature, 2.5);
    w[1] = drift[0] - offset[1] * spin;
    w[2] = drift[1] + offset[0] * spin;
    w[3] = w[0] * temperature;
}

static void vortex(const cop_equations *equations, const double x[3], double *w)
{
    vortex_at(equations, x, 0, w);
}

/* The exact flux along x through the lower face of cell (i, j), averaged over the step: Gauss's
 * rule in time, and in space the sixth-order reconstruction that a finite-difference flux stands
 * for. */
static void exact_flux(const block_setup *setup, int i, int j, double flux[4])
{
    const double in_space[6] = {1, -8, 37, 37, -8, 1}, in_time[3] = {5, 8, 5};
    for (int n = 0; n < 6; n++)
        for (int m = 0; m < 3; m++) {
            double w[4], x[3] = {(i + n - 2.5) * setup->width, (j + 0.5) * setup->width};
            vortex_at(&setup->equations, x, setup->dt * (0.5 + (m - 1) * sqrt(0.15)), w);
            double enthalpy = 3.5 * w[3] + w[0] * (w[1] * w[1] + w[2] * w[2]) / 2;
            const double f[4] = {w[0] * w[1], w[0] * w[1] * w[1] + w[3], w[0] * w[1] * w[2],
                                 enthalpy * w[1]};
            for (int v = 0; v < 4; v++)
                flux[v] += in_space[n] * in_time[m] / (60 * 18) * f[v];
        }
}

/* The largest error of the flux along x, on lines across the core. */
static double flux_error(block_setup setup, double dt)
{
    double error = 0;
    setup.width = 0.02;
    setup.dt = dt;
    setup.scheme.limiter = false;
    for (int i = -100; i <= 100; i += 10) {
        lone_block *block = stepped_block(&setup, (cop_box){{i, -100, 0}, {i + 4, 100, 1}}, vortex);
        for (int j = -100; j < 100; j += 2) {
            double exact[4] = {0};
            exact_flux(&setup, i, j, exact);
            for (int v = 0; v < 4; v++) {
                double miss = fabs(face_value(block, 0, 0, v, i, j, 0) - exact[v]);
                error = miss <= error ? error : miss;
            }
        }
        free_block(block);
    }
    return error;
}

/* Returns the error at the shortest of three steps. */
static double check_order(const cop_euler_constants *gas, cop_integrator integrator,
                          cop_taylor taylor)
{
    block_setup setup = default_setup(&cop_euler_system, gas, 2);
    setup.scheme.integrator = integrator;
    setup.scheme.taylor = taylor;
    double error[3];
    for (int n = 0; n < 3; n++)
        error[n] = flux_error(setup, 0.16 / (1 << n));
    print_message("errors %.2e %.2e %.2e\n", error[0], error[1], error[2]);
    for (int n = 0; n < 2; n++)
        assert_true(fabs(log2(error[n] / error[n + 1]) - (integrator == COP_SFPIF4 ? 4 : 3)) < 0.1);
    return error[2];
}

/* The bounds are the Taylor remainders, 8.2e-6 and 2.12e-4, with a margin. */
static void averaged_flux_has_its_order(void **unused)
{
    (void)unused;
    for (cop_taylor taylor = COP_NESTED; taylor <= COP_EXPANDED; taylor++) {
        assert_true(check_order(&plain_air, COP_SFPIF4, taylor) < 9e-6);
        assert_true(check_order(&plain_air, COP_SFPIF3, taylor) < 2.3e-4);
    }
}

static void a_source_keeps_the_order(void **unused)
{
    (void)unused;
    const cop_euler_constants falling = {.gamma = 1.4, .gravity = {2, {1.5, -2}}};
    for (cop_taylor taylor = COP_NESTED; taylor <= COP_EXPANDED; taylor++)
        check_order(&falling, COP_SFPIF4, taylor);
}

/* The error at t = 1 of u' = 2 t u^2 from u = 1/2, whose solution is 1 / (2 - t^2). */
static double stage_error(cop_integrator integrator, int steps)
{
    int count = 0;
    const cop_stage *stages = cop_stages(integrator, &count);
    double u = 0.5, dt = 1.0 / steps;
    for (int n = 0; n < steps; n++) {
        double start = u, kept = 0;
        for (const cop_stage *stage = stages; stage < stages + count; stage++) {
            double euler = u + stage->euler * dt * 2 * (n + stage->time) * dt * u * u;
            u = euler + stage->start_weight * (start - euler) + stage->kept_weight * (kept - euler);
            kept = stage->keep == COP_KEEP_RESULT ? u : kept + stage->keep_weight * (euler - kept);
        }
    }
    return fabs(u - 1);
}

static void runge_kutta_tables_have_their_orders(void **unused)
{
    (void)unused;
    assert_true(fabs(log2(stage_error(COP_RK3, 128) / stage_error(COP_RK3, 256)) - 3) < 0.1);
    assert_true(fabs(log2(stage_error(COP_RK4, 128) / stage_error(COP_RK4, 256)) - 4) < 0.1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(averaged_flux_has_its_order),
                                       cmocka_unit_test(a_source_keeps_the_order),
                                       cmocka_unit_test(runge_kutta_tables_have_their_orders)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
