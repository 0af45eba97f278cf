/* The system-free contractions, against a flux whose tensors are known and against the formulas
 * that came before the recursive operator. */
#include "base/vec.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#define COP_DIM 2
#define COP_NVAR 3
#define COP_CONSTANTS counter
typedef struct {
    int *calls;
} counter;

/* F_i = exp(k_i . U), whose nth derivative contracts to F_i (k_i . V1) ... (k_i . Vn). */
static const double wavenumber[3][3] = {{1, -0.5, 0.25}, {0.3, 0.8, -0.6}, {-0.7, 0.2, 0.9}};

static double along(int i, const cop_vec *v)
{
    double sum = 0;
    for (int n = 0; n < 3; n++)
        sum += wavenumber[i][n] * COP_LANE(v[n], 0);
    return sum;
}

static void system_flux(const counter *count, int axis, const cop_vec *u, cop_vec *f)
{
    (void)axis;
    ++*count->calls;
    for (int i = 0; i < 3; i++)
        f[i] = cop_splat(exp(along(i, u)));
}

/* Contractions need nothing but the flux. */
void system_to_conserved(const counter *, const cop_vec *, cop_vec *);
void system_to_primitive(const counter *, const cop_vec *, cop_vec *);
cop_mask system_admissible(const counter *, const cop_vec *);

#include "integrators/kernel/contraction.h"

/* The original central differences for n equal vectors; the paper misprints the second's last sign.
 */
static void add_original_power(const cop_law *eq, const cop_state u, double factor, int n,
                               const cop_state v, cop_state sum)
{
    static const double weight[3][5] = {
        {0, -0.5, 0, 0.5, 0}, {0, 1, -2, 1, 0}, {-0.5, 1, 0, -1, 0.5}};
    const double step = 0x1p-8;
    for (int node = -2; node <= 2; node++)
        if (weight[n - 1][node + 2] != 0) {
            cop_state moved, f;
            cop_displace(u, node * step, v, moved);
            cop_flux_along(eq, 0, moved, f);
            cop_displace(sum, factor * weight[n - 1][node + 2] / pow(step, n), f, sum);
        }
}

/* The original contraction with n different vectors: a signed sum over the sums of their subsets.
 */
static void add_original(const cop_law *eq, const cop_state u, int n,
                         const cop_vec *const vectors[], cop_state sum)
{
    for (int subset = 1; subset < 1 << n; subset++) {
        cop_state v = {0};
        double factor = n == 3 ? 1.0 / 6 : 1.0 / n;
        for (int k = 0; k < n; k++)
            if (subset >> k & 1)
                cop_displace(v, 1, vectors[k], v);
            else
                factor = -factor;
        add_original_power(eq, u, factor, n, v, sum);
    }
}

static void check_contraction(int n, int recursive_calls, int original_calls)
{
    static const double numbers[4][3] = {
        {0.4, -0.2, 0.7}, {0.3, -0.1, 0.2}, {-0.2, 0.15, -0.25}, {0.1, 0.3, -0.15}};
    cop_state given[4], recursive = {0}, original = {0};
    for (int k = 0; k < 4; k++)
        for (int v = 0; v < 3; v++)
            given[k][v] = cop_splat(numbers[k][v]);
    const cop_vec *const vectors[] = {given[1], given[2], given[3]};
    int calls = 0;
    const cop_law eq = {{&calls}, 3};

    cop_add_contraction(&eq, 0, given[0], 1, n, vectors, recursive);
    assert_int_equal(calls, recursive_calls);
    calls = 0;
    add_original(&eq, given[0], n, vectors, original);
    assert_int_equal(calls, original_calls);

    for (int i = 0; i < 3; i++) {
        double exact = exp(along(i, given[0]));
        for (int k = 0; k < n; k++)
            exact *= along(i, vectors[k]);
        assert_true(fabs(COP_LANE(recursive[i], 0) / exact - 1) < 1e-4);
        assert_true(fabs(COP_LANE(recursive[i], 0) / COP_LANE(original[i], 0) - 1) < 1e-4);
    }
}

static void jacobian(void **unused)
{
    (void)unused;
    check_contraction(1, 2, 2);
}

static void hessian(void **unused)
{
    (void)unused;
    check_contraction(2, 4, 9);
}

static void third_derivative_takes_8_calls_for_28(void **unused)
{
    (void)unused;
    check_contraction(3, 8, 28);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(jacobian), cmocka_unit_test(hessian),
                                       cmocka_unit_test(third_derivative_takes_8_calls_for_28)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
