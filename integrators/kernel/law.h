/* The conservation law U_t + div F(U) = S(U) as the kernels see it: the system's own functions,
 * with passive scalars added and the optional parts filled in. */
#ifndef COP_INTEGRATORS_KERNEL_LAW_H
#define COP_INTEGRATORS_KERNEL_LAW_H

#include "base/vec.h"
#include "physics/system.h"

/* The law's terms are the flux along each axis, and then the source if there is one. */
enum { COP_SOURCE_TERM = COP_DIM };
#ifdef COP_HAS_SOURCE
enum { COP_SOURCED = 1, COP_TERMS = COP_DIM + 1 };
#else
enum { COP_SOURCED = 0, COP_TERMS = COP_DIM };
#endif

typedef struct {
    COP_CONSTANTS constants;
    int nvar;
} cop_law;

// NOLINTBEGIN(bugprone-macro-parentheses): `v` is being declared
/* Only with scalars is the number of variables unknown when compiling. */
#ifdef COP_HAS_SCALARS
enum { COP_LAW_VARS = COP_MAX_VARS };
#define COP_VARS(eq) (COP_NVAR + (int)((unsigned)((eq)->nvar - COP_NVAR) % COP_MAX_VARS))
#define COP_FOR_VARS(eq, v) for (int v = 0; (v) < COP_VARS(eq); (v)++)
#else
enum { COP_LAW_VARS = COP_NVAR };
#define COP_VARS(eq) ((void)(eq), COP_NVAR)
#define COP_FOR_VARS(eq, v) COP_EACH (v, COP_VARS(eq))
#endif
#define COP_FOR_SCALARS(eq, v) for (int v = COP_NVAR; (v) < COP_VARS(eq); (v)++)
// NOLINTEND(bugprone-macro-parentheses)
#define COP_FOR_AXES(a) COP_EACH (a, COP_DIM)
#define COP_FOR_TERMS(t) COP_EACH (t, COP_TERMS)

typedef cop_vec cop_state[COP_LAW_VARS];

COP_INLINE cop_law cop_law_of(const cop_equations *equations)
{
    return (cop_law){*(const COP_CONSTANTS *)equations->constants, equations->nvar};
}

/* The sum of one value per axis, with the same bits when x and y change places. */
COP_INLINE cop_vec cop_sum_axes(const cop_vec *along)
{
    return COP_DIM == 3 ? along[0] + along[1] + along[COP_DIM - 1] : along[0] + along[1];
}

/* moved = u + step v */
COP_INLINE void cop_displace(const cop_law *eq, const cop_state u, double step, const cop_state v,
                             cop_state moved)
{
    COP_FOR_VARS (eq, n)
        moved[n] = cop_fma(step, v[n], u[n]);
}

COP_INLINE void cop_to_conserved(const cop_law *eq, const cop_state w, cop_state u)
{
    system_to_conserved(&eq->constants, w, u);
    COP_FOR_SCALARS (eq, v)
        u[v] = u[0] * w[v];
}

COP_INLINE void cop_to_primitive(const cop_law *eq, const cop_state u, cop_state w)
{
    system_to_primitive(&eq->constants, u, w);
    COP_FOR_SCALARS (eq, v)
        w[v] = u[v] / u[0];
}

/* One term at the state u. A scalar that is 1 gets the very bits of its carrier. */
COP_INLINE void cop_evaluate_term(const cop_law *eq, int term, const cop_state u, cop_state f)
{
#ifdef COP_HAS_SOURCE
    if (term == COP_SOURCE_TERM)
        system_source(&eq->constants, u, f);
    else
#endif
        system_flux(&eq->constants, term, u, f);
    COP_FOR_SCALARS (eq, v)
        f[v] = f[0] * (u[v] / u[0]);
}

/* All terms at the state u. The compiler shares what they have in common. */
COP_INLINE void cop_evaluate(const cop_law *eq, const cop_state u, cop_state f[COP_TERMS])
{
    COP_FOR_TERMS (t) {
#ifdef COP_HAS_SOURCE
        if (t == COP_SOURCE_TERM)
            system_source(&eq->constants, u, f[t]);
        else
#endif
            system_flux(&eq->constants, t, u, f[t]);
    }
    COP_FOR_SCALARS (eq, v) {
        cop_vec fraction = u[v] / u[0];
        COP_FOR_TERMS (t)
            f[t][v] = f[t][0] * fraction;
    }
}

/* The system's own test, which ignores the scalars. */
COP_INLINE cop_mask cop_is_admissible(const cop_law *eq, const cop_state u)
{
    return system_admissible(&eq->constants, u);
}

COP_INLINE cop_mask cop_is_finite(const cop_law *eq, const cop_state u)
{
    cop_vec zero = cop_splat(0.0);
    COP_FOR_VARS (eq, v)
        zero = cop_fma(0.0, u[v], zero);
    return zero == 0;
}

/* How far round-off may carry a scalar beyond [0, 1]. */
#define COP_SCALAR_SLACK 0x1p-45

COP_INLINE cop_mask cop_scalars_in_bounds(const cop_law *eq, const cop_state u)
{
    cop_mask good = cop_splat(0.0) == 0;
    COP_FOR_SCALARS (eq, v)
        good &= (u[v] >= -COP_SCALAR_SLACK * u[0]) & (u[v] <= (1 + COP_SCALAR_SLACK) * u[0]);
    return good;
}

/* Gives a new state its final form: without noise, which would spread through quiet gas and decay
 * into slow subnormal numbers; without round-off beyond a scalar's bounds; and without -0. */
COP_INLINE void cop_tidy(const cop_law *eq, cop_state u)
{
#ifdef COP_HAS_TIDY
    system_tidy(&eq->constants, u);
#endif
    COP_FOR_SCALARS (eq, v) {
        cop_vec slack = 2 * COP_SCALAR_SLACK * u[0], excess = u[v] - u[0];
        u[v] = cop_select((excess > 0) & (excess < slack), u[0], u[v]);
        u[v] = cop_select((u[v] > -slack) & (u[v] < 0x1p-80 * u[0]), 0.0, u[v]);
    }
    COP_FOR_VARS (eq, v)
        u[v] += 0.0;
}

#endif
