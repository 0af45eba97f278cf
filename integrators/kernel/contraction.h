/* The system-free operator D of Lee, Lee and Reyes: contractions of the derivatives of a flux with
 * vectors, from calls to the flux alone. */
#ifndef COP_INTEGRATORS_KERNEL_CONTRACTION_H
#define COP_INTEGRATORS_KERNEL_CONTRACTION_H

#include "integrators/kernel/law.h"

/* D(...D(D(F; V1); V2)...; Vn) at u, with D(F; V) = [F(U + step V) - F(U - step V)] / (2 step).
 * It calls the term F 2^n times. */
// NOLINTNEXTLINE(misc-no-recursion): the operator is recursive, at most three deep
static void apply_d(const law *eq, int term, const state u, int n, const cop_vec *const vectors[],
                    double step, state result)
{
    if (n == 0) {
        FOR_TERMS (t) /* lets the compiler specialise each */
            if (t == term)
                evaluate_term(eq, t, u, result);
        return;
    }
    state moved, behind;
    displace(eq, u, step, vectors[n - 1], moved);
    apply_d(eq, term, moved, n - 1, vectors, step, result);
    displace(eq, u, -step, vectors[n - 1], moved);
    apply_d(eq, term, moved, n - 1, vectors, step, behind);
    FOR_VARS (eq, v)
        result[v] = (result[v] - behind[v]) * (0.5 / step);
}

/* Adds `factor` times the term's nth derivative at u, contracted with n vectors, to `sum`. The
 * vectors are changes of U over a cell or a time step, so the steps are pure numbers. */
static void add_contraction(const law *eq, int term, const state u, double factor, int n,
                            const cop_vec *const vectors[], state sum)
{
    static const double steps[] = {0x1p-10, 0x1p-7, 0x1p-5};
    state contraction;
    apply_d(eq, term, u, n, vectors, steps[n - 1], contraction);
    FOR_VARS (eq, v)
        sum[v] = cop_fma(factor, contraction[v], sum[v]);
}

#endif
