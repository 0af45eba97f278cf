/* The exact Riemann and Sedov solutions against published tables and conservation laws. */
#include "problems/riemann_exact.h"
#include "problems/sedov_exact.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

static void assert_near(double value, double expected, double tolerance)
{
    if (!(fabs(value - expected) <= tolerance))
        fail_msg("%.12g is not within %g of %.12g", value, tolerance, expected);
}

static const double along_x[3] = {1, 0, 0};

static const struct {
    double gamma;
    cop_tube_state left, right;
    double pressure, velocity, density[2];
} tubes[] = {
    /* Toro's five, then LeBlanc's. */
    {1.4, {1, 0, 1}, {0.125, 0, 0.1}, 0.303130178, 0.927452620, {0.426319428, 0.265573712}},
    {1.4, {1, -2, 0.4}, {1, 2, 0.4}, 0.00189387342, 0, {0.0218521182, 0.0218521182}},
    {1.4, {1, 0, 1000}, {1, 0, 0.01}, 460.893787, 19.5974514, {0.575062298, 5.99924070}},
    {1.4, {1, 0, 0.01}, {1, 0, 100}, 46.0950442, -6.19632825, {5.99241686, 0.575112790}},
    {1.4,
     {5.99924, 19.5975, 460.894},
     {5.99242, -6.19633, 46.0950},
     1691.64696,
     8.68977441,
     {14.2823500, 31.0426016}},
    {5.0 / 3,
     {1, 0, 0.2 / 3},
     {1e-3, 0, 2e-10 / 3},
     5.15577928e-4,
     0.621838671,
     {0.0540793353, 0.00399999806}}};

static void star_states_match_the_tables(void **unused)
{
    (void)unused;
    for (size_t t = 0; t < COUNT(tubes); t++) {
        cop_riemann fan = cop_riemann_solve(tubes[t].gamma, tubes[t].left, tubes[t].right);
        for (int side = 0; side < 2; side++) {
            cop_gas gas =
                cop_riemann_sample(&fan, tubes[t].velocity + (side ? 1e-4 : -1e-4), 1, along_x);
            assert_near(gas.pressure / tubes[t].pressure, 1, 1e-8);
            assert_near(gas.velocity[0], tubes[t].velocity, 1e-7);
            assert_near(gas.density / tubes[t].density[side], 1, 1e-8);
            assert_near(gas.dye, !side, 0);
        }
    }
}

/* Adds `weight` times the densities of mass, momentum and energy, and `flow` times their fluxes. */
static void accumulate(double gamma, cop_tube_state gas, double weight, double flow, double sum[3])
{
    double momentum = gas.density * gas.velocity;
    double energy = gas.pressure / (gamma - 1) + momentum * gas.velocity / 2;
    sum[0] += weight * gas.density + flow * momentum;
    sum[1] += weight * momentum + flow * (momentum * gas.velocity + gas.pressure);
    sum[2] += weight * energy + flow * (energy + gas.pressure) * gas.velocity;
}

/* At t = 1, [-reach, reach] holds what it began with and what came in through its ends. */
static void assert_conserves(double gamma, cop_tube_state left, cop_tube_state right)
{
    enum { POINTS = 100000 };
    cop_riemann fan = cop_riemann_solve(gamma, left, right);
    double reach =
        fabs(left.velocity) + fabs(right.velocity) +
        4 * sqrt(gamma * fmax(left.pressure / left.density, right.pressure / right.density));
    double expected[3] = {0}, found[3] = {0};
    accumulate(gamma, left, reach, 1, expected);
    accumulate(gamma, right, reach, -1, expected);
    for (int i = 0; i < POINTS; i++) {
        cop_gas gas = cop_riemann_sample(&fan, reach * ((2 * i + 1.0) / POINTS - 1), 1, along_x);
        accumulate(gamma, (cop_tube_state){gas.density, gas.velocity[0], gas.pressure},
                   2 * reach / POINTS, 0, found);
    }
    double scale[3] = {expected[0], sqrt(expected[0] * expected[2]), expected[2]};
    for (int v = 0; v < 3; v++)
        assert_near(found[v], expected[v], 1e-4 * scale[v]);
}

static void tubes_conserve(void **unused)
{
    (void)unused;
    for (size_t t = 0; t < COUNT(tubes); t++)
        assert_conserves(tubes[t].gamma, tubes[t].left, tubes[t].right);
}

static void a_vacuum_opens_between_the_escape_speeds(void **unused)
{
    (void)unused;
    cop_tube_state left = {1.4, -7, 1}, right = {1.4, 16, 4}; /* sound speeds 1 and 2 */
    cop_riemann fan = cop_riemann_solve(1.4, left, right);
    assert_near(fan.star_velocity[0], -2, 1e-13);
    assert_near(fan.star_velocity[1], 6, 1e-13);
    for (int speed = -1; speed <= 5; speed++) {
        cop_gas gas = cop_riemann_sample(&fan, speed, 1, along_x);
        assert_true(gas.density > 0 && gas.density < 1e-99);
        assert_near(gas.velocity[0], speed, 0);
    }
    assert_conserves(1.4, left, right);
}

/* Kamm & Timmes, LA-UR-07-2849, tables 2 to 5; their radii have four decimals. */
static void sedov_matches_the_tables(void **unused)
{
    (void)unused;
    const struct {
        int dim;
        double fraction, velocity, density, pressure;
    } rows[] = {{2, 1, 1, 1, 1},
                {2, 0.9802, 0.9645, 0.7651, 0.8658},
                {2, 0.8094, 0.7226, 0.1415, 0.4545},
                {2, 0.5180, 0.4448, 0.0123, 0.3760},
                {2, 0, 0, 0, 0.3729},
                {3, 1, 1, 1, 1},
                {3, 0.9773, 0.9529, 0.6454, 0.7992},
                {3, 0.9080, 0.8335, 0.2275, 0.5238},
                {3, 0.7950, 0.6952, 0.0620, 0.4021},
                {3, 0, 0, 0, 0.3655}};
    cop_sedov blast[4];
    for (int dim = 2; dim <= 3; dim++)
        assert_true(cop_sedov_solve(dim, 1.4, &blast[dim]));
    for (size_t r = 0; r < COUNT(rows); r++) {
        cop_sedov_state state = cop_sedov_profile(&blast[rows[r].dim], rows[r].fraction);
        assert_near(state.velocity, rows[r].velocity, 1e-4);
        assert_near(state.density, rows[r].density, 1e-4);
        assert_near(state.pressure, rows[r].pressure, 1e-4);
    }
    assert_near(cop_sedov_radius(&blast[2], 0.311357, 1, 1), 0.75, 1e-5);
    assert_near(cop_sedov_radius(&blast[3], 0.851072, 1, 0.05), pow(0.05, 0.4), 1e-7);
    cop_sedov_state shock = cop_sedov_sample(&blast[3], 1, 1, 1, 1);
    assert_near(shock.density, 6, 1e-12);
    assert_near(shock.velocity, 1.0 / 3, 1e-12);
    assert_near(shock.pressure, 0.4 / 3, 1e-12);
}

static void sedov_holds_the_mass_that_it_swept_up(void **unused)
{
    (void)unused;
    enum { POINTS = 20000 };
    const double gammas[] = {1.1, 5.0 / 3, 2, 3, 6.9};
    cop_sedov blast;
    for (int dim = 2; dim <= 3; dim++)
        for (size_t g = 0; g < COUNT(gammas); g++) {
            assert_true(cop_sedov_solve(dim, gammas[g], &blast));
            double mass = 0;
            for (int i = 0; i < POINTS; i++) {
                double r = (i + 0.5) / POINTS;
                mass += cop_sedov_sample(&blast, 1, 1, 1, r).density * dim * pow(r, dim - 1);
            }
            assert_near(mass / POINTS, 1, 1e-5);
        }
    assert_false(cop_sedov_solve(3, 7, &blast));
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(star_states_match_the_tables),
                                       cmocka_unit_test(tubes_conserve),
                                       cmocka_unit_test(a_vacuum_opens_between_the_escape_speeds),
                                       cmocka_unit_test(sedov_matches_the_tables),
                                       cmocka_unit_test(sedov_holds_the_mass_that_it_swept_up)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
