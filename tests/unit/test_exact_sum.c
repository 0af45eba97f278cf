#include "src/diagnostics/exact_sum.h"

#include <float.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>

#include <cmocka.h>

enum { TERMS = 4096 };

static double random_term(unsigned short seed[3], int spread)
{
    return ldexp(erand48(seed) - 0.5, (int)(nrand48(seed) % (2 * spread)) - spread);
}

static void one_term_comes_back(void **state)
{
    (void)state;
    unsigned short seed[3] = {1, 2, 3};
    const double edges[] = {0, DBL_MAX, -DBL_MAX, DBL_MIN, DBL_TRUE_MIN, -DBL_TRUE_MIN};
    for (size_t t = 0; t < TERMS; t++) {
        double term = t < sizeof edges / sizeof *edges ? edges[t] : random_term(seed, 1020);
        cop_sum sum = {0};
        cop_sum_add(&sum, term);
        assert_true(cop_sum_value(sum) == term);
    }
}

static void huge_terms_cancel_without_a_trace(void **state)
{
    (void)state;
    cop_sum sum = {0};
    cop_sum_add(&sum, 1e-300);
    for (int sign = -1; sign <= 1; sign += 2) {
        unsigned short seed[3] = {4, 5, 6};
        for (int t = 0; t < TERMS; t++)
            cop_sum_add(&sum, sign * random_term(seed, 1000));
    }
    assert_true(cop_sum_value(sum) == 1e-300);
}

static void order_and_grouping_do_not_matter(void **state)
{
    (void)state;
    unsigned short seed[3] = {7, 8, 9};
    double terms[TERMS];
    cop_sum whole = {0}, parts[3] = {0};
    for (int t = 0; t < TERMS; t++) {
        terms[t] = random_term(seed, 20);
        cop_sum_add(&whole, terms[t]);
    }
    for (int t = TERMS - 1; t >= 0; t--)
        cop_sum_add(&parts[nrand48(seed) % 3], terms[t]);
    cop_sum_merge(&parts[2], parts[0]);
    cop_sum_merge(&parts[2], parts[1]);
    assert_true(cop_sum_value(parts[2]) == cop_sum_value(whole));
}

static void a_bad_term_is_not_hidden(void **state)
{
    (void)state;
    cop_sum sum = {0}, bad = {0};
    cop_sum_add(&bad, INFINITY);
    cop_sum_merge(&sum, bad);
    assert_true(isnan(cop_sum_value(sum)));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_term_comes_back),
        cmocka_unit_test(huge_terms_cancel_without_a_trace),
        cmocka_unit_test(order_and_grouping_do_not_matter),
        cmocka_unit_test(a_bad_term_is_not_hidden),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
