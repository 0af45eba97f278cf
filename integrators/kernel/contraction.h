/* The system-free operator D of Lee, Lee and Reyes: contractions of the derivatives of a flux with
 * vectors, from calls to the flux alone. */
#ifndef COP_INTEGRATORS_KERNEL_CONTRACTION_H
#define COP_INTEGRATORS_KERNEL_CONTRACTION_H

#include "integrators/kernel/law.h"

/* D(...D(D(F; V1); V2)...; Vn) at u, with D(F; V) = [F(U + step V) - F(U - step V)] / (2 step).
 * It calls the term F 2^n times. */
// NOLINTNEXTLINE(misc-no-recursion): the operator is recursive, at most three deep
static void cop_apply_d(const cop_law *eq, int term, const cop_state u, int n,
                        const cop_vec *const vectors[], double step, cop_state result)
{
    if (n == 0) {
        COP_FOR_AXES (t) /* lets the compiler specialise each */
            if (t == term)
                cop_flux_along(eq, t, u, result);
        return;
    }
    cop_state moved, behind;
    cop_displace(u, step, vectors[n - 1], moved);
    cop_apply_d(eq, term, moved, n - 1, vectors, step, result);
    cop_displace(u, -step, vectors[n - 1], moved);
    cop_apply_d(eq, term, moved, n - 1, vectors, step, behind);
    COP_FOR_VARS (v)
        result[v] = (result[v] - behind[v]) * (0.5 / step);
}

/* Adds `factor` times the term's nth derivative at u, contracted with n vectors, to `sum`. The
 * vectors are changes of U over a cell or a time step, so the steps are pure numbers. */
static void cop_add_contraction(const cop_law *eq, int term, const cop_state u, double factor,
                                int n, const cop_vec *const vectors[], cop_state sum)
{
    static const double steps[] = {0x1p-10, 0x1p-7, 0x1p-5};
    cop_state contraction;
    cop_apply_d(eq, term, u, n, vectors, steps[n - 1], contraction);
    COP_FOR_VARS (v)
        sum[v] = cop_fma(factor, contraction[v], sum[v]);
}

#endif
