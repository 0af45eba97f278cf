/* What formulas mean, and how bad ones are refused. */
#include "problems/expression.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

static cop_expression *compile(const char *text, cop_symbol symbols[3], cop_syntax_error *error)
{
    symbols[0] = (cop_symbol){"x", 3, true};
    symbols[1] = (cop_symbol){"a1d2", 0, true};
    symbols[2] = (cop_symbol){"a1d2", 7, false};
    return cop_expression_create(text, symbols, 3, error);
}

static void formulas_mean_what_they_say(void **unused)
{
    (void)unused;
    const struct {
        const char *text;
        double value;
    } cases[] = {{"-x^2", -9},
                 {"2^-1", 0.5},
                 {"2^3^2", 512},
                 {"x**2 * 2", 18},
                 {"1.d-1 + 2D1 + .5d+1", 25.1},
                 {"a1d2", 7},
                 {"5/2", 2.5},
                 {"LOG(Exp(X))", 3},
                 {"x < 1 ? 1 : x <= 3 ? 2 : 3", 2},
                 {"x == 3 && x != 4 || x >= 9", 1},
                 {"min(4, x, 5) +\tmax(x, 1)", 6},
                 {"mod(-x, 4)", 1},
                 {"wrap(x, 4)", -1},
                 {"sign(-x) * hypot(x, 4)", -5},
                 {"1 - -x", 4},
                 {"(0 < x) * (x < 4) > 0", 1},
                 {"sqrt (x + 1)", 2}};
    for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
        cop_symbol symbols[3];
        cop_syntax_error error;
        cop_expression *expression = compile(cases[c].text, symbols, &error);
        if (!expression)
            fail_msg("%s: %s", cases[c].text, error.cause);
        if (!(fabs(cop_expression_value(expression) - cases[c].value) < 1e-14))
            fail_msg("%s gives %g", cases[c].text, cop_expression_value(expression));
        cop_expression_destroy(expression);
    }
}

static void variables_are_read_at_each_evaluation(void **unused)
{
    (void)unused;
    cop_symbol symbols[3];
    cop_syntax_error error;
    cop_expression *expression = compile("a1d2 * x", symbols, &error);
    assert_true(cop_expression_varies(expression));
    symbols[0].value = 2;
    assert_true(cop_expression_value(expression) == 14);
    cop_expression_destroy(expression);
    expression = compile("a1d2 + 1", symbols, &error);
    assert_false(cop_expression_varies(expression));
    cop_expression_destroy(expression);
}

static void faults_are_named_and_placed(void **unused)
{
    (void)unused;
    const struct {
        const char *text;
        int position;
        const char *cause;
    } cases[] = {{"1 + foo * 2", 5, "unknown name \"foo\""},
                 {"1 + sine(x)", 5, "unknown name \"sine\""},
                 {"sin(x", 6, "missing \")\""},
                 {"x + 1)", 6, "unexpected \")\""},
                 {"1 +", 4, "end"},
                 {"2 x", 3, "unexpected \"x\""},
                 {"x 2", 3, "unexpected \"2\""},
                 {"1 + * 2", 5, "unexpected \"*\""},
                 {"x = 1 ? 2 : 3", 3, "=="},
                 {"1,5", 2, "comma"},
                 {"1 + sin(1, 2)", 5, "too many"},
                 {"atan2(1)", 1, "too few"},
                 {"x < 1 ? 2", 10, "\":\""},
                 {"1 $ 2", 3, "unexpected \"$\""},
                 {"2 * \xcf\x80", 5, "character"},
                 {"sin x", 1, "\"(\""},
                 {"", 1, "end"},
                 {"0 < x < 1", 7, "&&"},
                 {"0 <= x <= 1", 8, "&&"},
                 {"min()", 1, "too few"},
                 {"2(x)", 2, "unexpected \"(\""}};
    int wrong = 0;
    for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
        cop_symbol symbols[3];
        cop_syntax_error error = {0};
        cop_expression *expression = compile(cases[c].text, symbols, &error);
        if (expression || error.position != cases[c].position ||
            !strstr(error.cause, cases[c].cause)) {
            print_error("%s: %s at %d\n", cases[c].text, error.cause, error.position);
            wrong++;
        }
        cop_expression_destroy(expression);
    }
    assert_int_equal(wrong, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(formulas_mean_what_they_say),
                                       cmocka_unit_test(variables_are_read_at_each_evaluation),
                                       cmocka_unit_test(faults_are_named_and_placed)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
