/* WENO on jumps, against the textbook's form on values. */
#include "integrators/weno.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

/* The value at the face between f[2] and f[3], from the left. */
static double textbook(const cop_scheme *scheme, const double f[5])
{
    const double value[3] = {(2 * f[0] - 7 * f[1] + 11 * f[2]) / 6,
                             (-f[1] + 5 * f[2] + 2 * f[3]) / 6, (2 * f[2] + 5 * f[3] - f[4]) / 6};
    const double slope[3] = {f[0] - 4 * f[1] + 3 * f[2], f[1] - f[3], 3 * f[2] - 4 * f[3] + f[4]};
    const double linear[3] = {0.1, 0.6, 0.3};
    double beta[3], sum = 0, total = 0;
    for (int k = 0; k < 3; k++)
        beta[k] = 13.0 / 12 * pow(f[k] - 2 * f[k + 1] + f[k + 2], 2) + slope[k] * slope[k] / 4;
    for (int k = 0; k < 3; k++) {
        double top = scheme->weno == COP_WENO_Z ? fabs(beta[0] - beta[2]) : 1;
        double factor = pow(top / (beta[k] + scheme->weno_epsilon), scheme->weno_power);
        double weight = linear[k] * (factor + (scheme->weno == COP_WENO_Z));
        sum += weight * value[k];
        total += weight;
    }
    return sum / total;
}

/* The sum of `plus` from the left and `minus` from the right, at the middle of six cells. */
static double on_jumps(const cop_scheme *scheme, const double plus[6], const double minus[6])
{
    const cop_weno_rule rule = cop_weno_rule_of(scheme);
    cop_vec rightward[4], leftward[4];
    double f[6];
    for (int n = 0; n < 6; n++)
        f[n] = plus[n] + minus[n];
    for (int n = 0; n < 4; n++) {
        rightward[n] = cop_splat(plus[n + 1] - plus[n]);
        leftward[n] = cop_splat(minus[5 - n] - minus[4 - n]);
    }
    cop_vec correction = cop_weno_correction(&rule, rule.path, rightward, leftward);
    return (7 * (f[2] + f[3]) - f[1] - f[4]) / 12 + COP_LANE(correction, 0) / 3;
}

static void every_rule_matches_the_textbook(void **unused)
{
    (void)unused;
    const double epsilons[] = {1e-2, 1e-36, 1e-60}, powers[] = {0, 1, 1.5, 2, 4};
    for (int trial = 0; trial < 3000; trial++) {
        const cop_scheme scheme = {.weno = trial % 2 ? COP_WENO_Z : COP_WENO_JS,
                                   .weno_epsilon = epsilons[trial % 3],
                                   .weno_power = powers[trial % 5]};
        double plus[6], minus[6], mirrored[6];
        for (int n = 0; n < 6; n++) {
            plus[n] = sin(trial + 0.002 * trial * n);
            mirrored[5 - n] = minus[n] = trial % 7 ? cos(trial * n * n) : n > trial % 11;
        }
        double expected = textbook(&scheme, plus) + textbook(&scheme, mirrored);
        assert_true(fabs(on_jumps(&scheme, plus, minus) - expected) < 1e-12);
    }
}

static void a_jump_of_any_size_gives_the_upwind_value(void **unused)
{
    (void)unused;
    for (int exponent = -12; exponent <= 16; exponent += 4)
        /* A jump leaks (epsilon / size^2)^power, so power 1 hides only those above 1e-11. */
        for (int rule = 0; rule < (exponent > -11 ? 3 : 2); rule++) {
            const cop_scheme scheme = {.weno = rule ? COP_WENO_Z : COP_WENO_JS,
                                       .weno_epsilon = 1e-36,
                                       .weno_power = rule == 2 ? 1 : 2};
            const double size = pow(10, exponent), jump[6] = {0, 0, 0, size, size, size};
            assert_true(fabs(on_jumps(&scheme, jump, jump) / size - 1) < 1e-14);
            assert_true(fabs(on_jumps(&scheme, jump, (double[6]){0}) / size) < 1e-14);
        }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_rule_matches_the_textbook),
                                       cmocka_unit_test(a_jump_of_any_size_gives_the_upwind_value)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
