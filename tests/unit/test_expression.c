/* What formulas mean, and how bad ones are refused. */
#include "base/text.h"
#include "problems/formula_set.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* Compiles a text of x, y and t, where t is shared. A second a1d2, which is 7, hides the first. */
static cop_evaluator *compile(const char *text, cop_rounding rounding, cop_syntax_error *error)
{
    cop_scope scope = {.rounding = rounding};
    static const char *const names[] = {"x", "y", "a1d2", "t"};
    for (int input = 0; input < 4; input++)
        COP_APPEND(scope.symbols, (cop_symbol){names[input], cop_input_node(&scope.graph, input)});
    COP_APPEND(scope.symbols, (cop_symbol){"a1d2", cop_number_node(&scope.graph, 7)});
    int node = cop_parse_expression(&scope, text, error);
    cop_evaluator *evaluator =
        node >= 0 ? cop_evaluator_create(&scope.graph, &node, 1, COP_OF_TIME) : NULL;
    free(scope.symbols.item);
    free(scope.graph.nodes.item);
    return evaluator;
}

static cop_evaluator *compiled(const char *text, cop_rounding rounding)
{
    cop_syntax_error error;
    cop_evaluator *evaluator = compile(text, rounding, &error);
    if (evaluator == NULL)
        fail_msg("%.500s: %s at %d", text, error.cause, error.position);
    return evaluator;
}

static double value_of(const char *text, cop_rounding rounding, const double point[4])
{
    double value = 0;
    cop_evaluator *evaluator = compiled(text, rounding);
    cop_evaluate_point(evaluator, point, &value);
    cop_evaluator_destroy(evaluator);
    return value;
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
                 {"sqrt (x + 1)", 2},
                 {"x<0.5 != y<0.5", 1},
                 {"x<0.5 == y<0.5", 0},
                 {"0.5 && 1", 1},
                 {"0.25 || 0", 1},
                 {"1e10 && x", 1},
                 {"x^-2 * x^2.5 / pow(x, 0.5)", 1},
                 {"2^-x^2 * 512", 1},
                 {"max(sqrt(-x), 2) + min(1, log(-x))", 3},
                 {"x > 0 ? y > 0 ? 1 : 2 : log(-x)", 2}};
    for (size_t c = 0; c < 2 * COUNT(cases); c++) {
        double value = value_of(cases[c / 2].text, c % 2, (const double[4]){3});
        if (!(fabs(value - cases[c / 2].value) < 1e-14))
            fail_msg("%s gives %g", cases[c / 2].text, value);
    }
}

static void each_rounding_has_its_bits(void **unused)
{
    (void)unused;
    for (int i = 1; i < 100; i++) {
        const double x = 0.037 * i, point[4] = {x};
        assert_true(value_of("(x - 0.3) / 7", COP_AS_WRITTEN, point) == (x - 0.3) / 7);
        assert_true(value_of("(x - 0.3) / 7", COP_AS_RELEASE_1, point) == x * (1.0 / 7) - 0.3 / 7);
        assert_true(value_of("x^3", COP_AS_RELEASE_1, point) == x * x * x);
        assert_true(value_of("(x + 1)^3", COP_AS_RELEASE_1, point) == pow(x + 1, 3));
    }
}

static size_t below(uint64_t *seed, size_t limit)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (*seed >> 33) % limit;
}

enum { CHOICE, EITHER, BOTH, EQUALITY, ORDER, SUM, PRODUCT, SIGN, POWER, ATOM };

/* A formula drawn as a tree, with the value that C gives it. Its text has only the parentheses that
 * the manual's order of precedence needs. Divisions and powers are nudged in two further values,
 * which show whether rounding decides the result. */
typedef struct {
    char *text;
    int precedence;
    double value[3];
} drawing;

/* Each form, the least precedence of its operands a, b and c without parentheses, and its value. */
// clang-format off
#define FUNCTION(f) X(#f "(%s)", ATOM, CHOICE, CHOICE, f(a))
#define INFIX(op, level) X("%s " #op " %s", level, level, (level) + 1, a op b)
#define COMPARISON(op) X("%s" #op "%s", ORDER, SUM, SUM, a op b)
#define FORMS                                                                                      \
    X("%s ? %s : %s", CHOICE, EITHER, CHOICE, a != 0 ? b : c)                                      \
    INFIX(||, EITHER) INFIX(&&, BOTH) INFIX(==, EQUALITY) INFIX(!=, EQUALITY)                      \
    COMPARISON(<) COMPARISON(<=) COMPARISON(>) COMPARISON(>=)                                      \
    INFIX(+, SUM) INFIX(-, SUM) INFIX(*, PRODUCT)                                                  \
    X("%s/%s", PRODUCT, PRODUCT, SIGN, nudged(a / b, nudge))                                       \
    X("-%s", SIGN, POWER, POWER, -a) X("+%s", SIGN, POWER, POWER, a)                               \
    X("%s^%s", POWER, ATOM, SIGN, nudged(pow(a, b), nudge))                                        \
    X("%s**%s", POWER, ATOM, SIGN, nudged(pow(a, b), nudge))                                       \
    FUNCTION(sin) FUNCTION(cos) FUNCTION(tan) FUNCTION(asin) FUNCTION(acos) FUNCTION(atan)         \
    FUNCTION(sinh) FUNCTION(cosh) FUNCTION(tanh) FUNCTION(asinh) FUNCTION(acosh) FUNCTION(atanh)   \
    FUNCTION(exp) FUNCTION(log) FUNCTION(log2) FUNCTION(log10) FUNCTION(sqrt) FUNCTION(floor)      \
    FUNCTION(ceil) FUNCTION(rint) FUNCTION(erf)                                                    \
    X("ln(%s)", ATOM, CHOICE, CHOICE, log(a)) X("abs(%s)", ATOM, CHOICE, CHOICE, fabs(a))          \
    X("sign(%s)", ATOM, CHOICE, CHOICE, (a > 0) - (a < 0))                                         \
    X("atan2(%s, %s)", ATOM, CHOICE, CHOICE, atan2(a, b))                                          \
    X("hypot(%s, %s)", ATOM, CHOICE, CHOICE, hypot(a, b))                                          \
    X("pow(%s, %s)", ATOM, CHOICE, CHOICE, nudged(pow(a, b), nudge))                               \
    X("mod(%s, %s)", ATOM, CHOICE, CHOICE, a - b * floor(a / b))                                   \
    X("wrap(%s, %s)", ATOM, CHOICE, CHOICE, remainder(a, b))                                       \
    X("min(%s, %s)", ATOM, CHOICE, CHOICE, fmin(a, b))                                             \
    X("max(%s, %s, %s)", ATOM, CHOICE, CHOICE, fmax(fmax(a, b), c))
// clang-format on

#define X(format, own, first, others, value) {format, own, {first, others, others}},
static const struct {
    const char *format;
    int precedence, least[3];
} forms[] = {FORMS};
#undef X
enum { OPERATOR_FORMS = 17 };

/* An infinity becomes NaN, as the sign of a zero may decide between the two infinities. */
static double nudged(double value, int nudge)
{
    if (nudge == 0)
        return value;
    return isinf(value) ? NAN : value + (nudge == 1 ? 1e-15 : -1e-15) * (1 + fabs(value));
}

static double value_of_form(size_t form, double a, double b, double c, int nudge)
{
#define X(format, own, first, others, value) value,
    return (const double[]){FORMS}[form];
#undef X
}

static drawing draw(uint64_t *seed, int depth, const double point[4])
{
    if (depth == 0 || below(seed, 6) == 0) {
        static const char *const names[] = {"x", "y", "t",   "0",  "0.5",
                                            "1", "2", ".25", "3.", "15d-1"};
        const double values[] = {point[0], point[1], point[3], 0, 0.5, 1, 2, 0.25, 3, 1.5};
        size_t leaf = below(seed, below(seed, 4) == 0 ? 3 : COUNT(names));
        return (drawing){strdup(names[leaf]), ATOM, {values[leaf], values[leaf], values[leaf]}};
    }
    size_t form = below(seed, below(seed, 2) ? OPERATOR_FORMS : COUNT(forms));
    drawing part[3];
    char *text[3];
    for (int p = 0; p < 3; p++) {
        part[p] = draw(seed, depth - 1, point);
        text[p] =
            cop_string(part[p].precedence < forms[form].least[p] ? "(%s)" : "%s", part[p].text);
    }
    drawing whole = {
        cop_string(forms[form].format, text[0], text[1], text[2]), forms[form].precedence, {0}};
    for (int n = 0; n < 3; n++)
        whole.value[n] =
            value_of_form(form, part[0].value[n], part[1].value[n], part[2].value[n], n);
    for (int p = 0; p < 3; p++) {
        free(text[p]);
        free(part[p].text);
    }
    return whole;
}

static bool agree(double a, double b, double tolerance)
{
    return a == b || (isnan(a) && isnan(b)) || fabs(a - b) < tolerance * (1 + fabs(a));
}

static void random_formulas_agree_with_c(void **unused)
{
    (void)unused;
    const int trials = 20000;
    uint64_t seed = 1;
    int finite = 0;
    for (int trial = 0; trial < trials; trial++) {
        double point[4];
        for (int i = 0; i < 4; i++)
            point[i] = 0.125 * (double)below(&seed, 24) - 0.6875 - 0.0625 * (i == 0);
        drawing formula = draw(&seed, 1 + trial % 4, point);
        const double *expected = formula.value;
        bool firm =
            agree(expected[0], expected[1], 1e-11) && agree(expected[0], expected[2], 1e-11);
        for (int rounding = 0; rounding < 2; rounding++) {
            double value = value_of(formula.text, rounding, point);
            if (firm && !agree(expected[0], value, 1e-10))
                fail_msg("%s at x = %g, y = %g, t = %g is %.17g, not %.17g", formula.text, point[0],
                         point[1], point[3], value, expected[0]);
        }
        finite += firm && isfinite(expected[0]);
        free(formula.text);
    }
    assert_true(finite > 0.8 * trials);
}

static void assert_arrays_match_points(const char *text, uint64_t *seed)
{
    int count = 1 + (int)below(seed, 300);
    double *x = cop_alloc(count, sizeof *x), *y = cop_alloc(count, sizeof *y);
    double *values = cop_alloc(count + 1, sizeof *values), time = 0.7;
    for (int i = 0; i < count; i++) {
        x[i] = 1e-3 * (double)below(seed, 3000) - 1;
        y[i] = 1e-3 * (double)below(seed, 3000) - 1;
    }
    values[count] = 42;
    cop_evaluator *evaluator = compiled(text, COP_AS_WRITTEN);
    cop_evaluate(evaluator, (const double *[]){x, y, NULL, &time}, count, &values);
    for (int i = 0; i < count; i++) {
        double alone = 0;
        cop_evaluate_point(evaluator, (const double[]){x[i], y[i], 0, time}, &alone);
        if (!isnan(alone) || !isnan(values[i]))
            assert_memory_equal(&alone, &values[i], sizeof alone);
    }
    assert_true(values[count] == 42);
    cop_evaluator_destroy(evaluator);
    free(x);
    free(y);
    free(values);
}

static void a_point_has_the_same_bits_anywhere_in_an_array(void **unused)
{
    (void)unused;
    uint64_t seed = 2;
    for (int trial = 0; trial < 2000; trial++) {
        drawing formula = draw(&seed, trial % 6, (const double[4]){0});
        assert_arrays_match_points(formula.text, &seed);
        free(formula.text);
    }
}

/* It needs more scratch memory than the stack holds. */
static void a_long_table_is_read(void **unused)
{
    (void)unused;
    char *text = strdup("-1");
    for (int row = 900; row > 0; row--) {
        char *longer = cop_string("x < %d/500 ? %d : %s", row, row, text);
        free(text);
        text = longer;
    }
    assert_true(value_of(text, COP_AS_RELEASE_1, (const double[4]){1.501}) == 751);
    assert_arrays_match_points(text, &(uint64_t){3});
    free(text);
    char deep[16001] = "";
    memset(deep, '(', sizeof deep - 1);
    cop_syntax_error error;
    assert_null(compile(deep, COP_AS_WRITTEN, &error));
    assert_non_null(strstr(error.cause, "nesting"));
}

static void a_section_knows_the_state_and_what_each_rate_depends_on(void **unused)
{
    (void)unused;
    const cop_system system = {.name = "gas"};
    const cop_equations equations = {
        &system, .nvar = 3,
        .variable = {{.primitive = "density"}, {.primitive = "dye"}, {.primitive = "pressure"}}};
    const cop_formula formulas[] = {{"constants", "heat", "pressure / density", ""},
                                    {"constants", "dye", "10", ""},
                                    {"rates", "energy", "-heat^2 * dye", "a.ini:4"},
                                    {"rates", "mass", "y * cos(t)", "a.ini:5"}};
    const cop_setup setup = {&equations, .formulas = formulas, .formula_count = COUNT(formulas)};
    cop_error error = {0};
    const cop_formula *found[3];
    cop_formula_set *set = cop_formula_set_create(&setup, COP_AS_WRITTEN, &error);
    cop_find_formulas(&setup, "rates", (const char *[]){"mass", "spin", "energy"}, 3, found,
                      &error);
    cop_evaluator *rates = cop_compile_formulas(set, found, 3, ~0U, COP_OF_TIME, &error);
    assert_int_equal(error.status, COP_OK);
    assert_int_equal(cop_evaluator_inputs(rates, 0), 2 | COP_OF_TIME);
    assert_int_equal(cop_evaluator_inputs(rates, 1), 0);
    assert_int_equal(cop_evaluator_inputs(rates, 2), 5 << COP_VARIABLE_INPUT);

    const double y[] = {1, 2}, time = 0, density[] = {2, 4}, pressure[] = {6, 2};
    const double *inputs[COP_INPUT_COUNT] = {NULL, y, NULL, &time, density, NULL, pressure};
    double mass[2], energy[2];
    cop_evaluate(rates, inputs, 2, (double *[]){mass, NULL, energy});
    assert_true(mass[0] == 1 && mass[1] == 2 && energy[0] == -90 && energy[1] == -2.5);

    cop_evaluator_destroy(cop_compile_formulas(set, found, 3, COP_OF_PLACE, 0, &error));
    assert_non_null(strstr(error.message, "a.ini:5: rates.mass: \"y * cos(t)\" depends on t"));
    assert_non_null(strstr(error.message, "depends on density"));
    cop_evaluator_destroy(rates);
    cop_formula_set_destroy(set);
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
    for (size_t c = 0; c < COUNT(cases); c++) {
        cop_syntax_error error = {0};
        cop_evaluator *expression = compile(cases[c].text, COP_AS_WRITTEN, &error);
        if (expression || error.position != cases[c].position ||
            !strstr(error.cause, cases[c].cause)) {
            print_error("%s: %s at %d\n", cases[c].text, error.cause, error.position);
            wrong++;
        }
        cop_evaluator_destroy(expression);
    }
    assert_int_equal(wrong, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(formulas_mean_what_they_say),
        cmocka_unit_test(each_rounding_has_its_bits),
        cmocka_unit_test(random_formulas_agree_with_c),
        cmocka_unit_test(a_point_has_the_same_bits_anywhere_in_an_array),
        cmocka_unit_test(a_long_table_is_read),
        cmocka_unit_test(a_section_knows_the_state_and_what_each_rate_depends_on),
        cmocka_unit_test(faults_are_named_and_placed)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
