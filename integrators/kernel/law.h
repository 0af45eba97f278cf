/* The conservation law U_t + div F(U) = 0 as the kernels see it: the system's own functions, with
 * passive scalars added and the optional parts filled in. */
#ifndef COP_INTEGRATORS_KERNEL_LAW_H
#define COP_INTEGRATORS_KERNEL_LAW_H

#include "base/vec.h"
#include "physics/system.h"

typedef struct {
    COP_CONSTANTS constants;
    int nvar;
} cop_law;

/* A state holds the system's own variables and, as COP_SCALAR, one scalar at a time. Its size is
 * thus known when compiling, and it stays in registers. A whole state holds all the scalars. */
enum { COP_SCALAR = COP_NVAR };
#if defined(COP_HAS_SCALARS) && defined(COP_ONE_SCALAR)
enum { COP_CARRIES = 1, COP_WHOLE_VARS = COP_NVAR + 1 };
#define COP_VARS(eq) ((void)(eq), COP_NVAR + 1)
#elif defined(COP_HAS_SCALARS)
enum { COP_CARRIES = 1, COP_WHOLE_VARS = COP_MAX_VARS };
#define COP_VARS(eq) (COP_NVAR + (int)((unsigned)((eq)->nvar - COP_NVAR) % COP_MAX_VARS))
#else
enum { COP_CARRIES = 0, COP_WHOLE_VARS = COP_NVAR };
#define COP_VARS(eq) ((void)(eq), COP_NVAR)
#endif
typedef cop_vec cop_state[COP_NVAR + COP_CARRIES];
typedef cop_vec cop_whole_state[COP_WHOLE_VARS];

#define COP_FOR_AXES(a) COP_EACH (a, COP_DIM)
#define COP_FOR_OWN(v) COP_EACH (v, COP_NVAR)
#define COP_FOR_VARS(v) COP_EACH (v, COP_NVAR + COP_CARRIES)
// NOLINTBEGIN(bugprone-macro-parentheses): `v` is being declared
#define COP_FOR_SCALARS(eq, v) for (int v = COP_NVAR; (v) < COP_VARS(eq); (v)++)
#ifdef COP_HAS_SCALARS
#define COP_FOR_WHOLE(eq, v) for (int v = 0; (v) < COP_VARS(eq); (v)++)
#else
#define COP_FOR_WHOLE(eq, v) COP_EACH (v, COP_VARS(eq))
#endif
// NOLINTEND(bugprone-macro-parentheses)

COP_INLINE cop_law cop_law_of(const cop_equations *equations)
{
    return (cop_law){*(const COP_CONSTANTS *)equations->constants, equations->nvar};
}

/* moved = u + step v */
COP_INLINE void cop_displace(const cop_state u, double step, const cop_state v, cop_state moved)
{
    COP_FOR_VARS (n)
        moved[n] = cop_fma(step, v[n], u[n]);
}

COP_INLINE void cop_to_conserved(const cop_law *eq, const cop_whole_state w, cop_whole_state u)
{
    system_to_conserved(&eq->constants, w, u);
    COP_FOR_SCALARS (eq, v)
        u[v] = u[0] * w[v];
}

COP_INLINE void cop_to_primitive(const cop_law *eq, const cop_whole_state u, cop_whole_state w)
{
    system_to_primitive(&eq->constants, u, w);
    COP_FOR_SCALARS (eq, v)
        w[v] = u[v] / u[0];
}

/* A scalar's fraction, from the reciprocal that a flux needs anyway. One step of Newton's method
 * makes it exactly 1 where it should be. */
COP_INLINE cop_vec cop_fraction(cop_vec scalar, cop_vec carrier)
{
    const cop_vec volume = 1 / carrier, guess = scalar * volume;
    return cop_fma(cop_fma(-guess, carrier, scalar), volume, guess);
}

/* The flux along an axis. A scalar that is 1 gets the very bits of its carrier. */
COP_INLINE void cop_flux_along(const cop_law *eq, int axis, const cop_state u, cop_state f)
{
    system_flux(&eq->constants, axis, u, f);
#ifdef COP_HAS_SCALARS
    f[COP_SCALAR] = f[0] * cop_fraction(u[COP_SCALAR], u[0]);
#endif
}

/* The fluxes along all axes. The compiler shares what they have in common. */
COP_INLINE void cop_fluxes(const cop_law *eq, const cop_state u, cop_state f[COP_DIM])
{
    COP_FOR_AXES (a)
        cop_flux_along(eq, a, u, f[a]);
}

#ifdef COP_HAS_SOURCE
enum { COP_OWN_SOURCE = 1 };
#else
enum { COP_OWN_SOURCE = 0 };
#endif

/* The system's own source, or 0. Scalars keep their fractions under it. */
COP_INLINE void cop_own_source(const cop_law *eq, const cop_whole_state u, cop_whole_state s)
{
#ifdef COP_HAS_SOURCE
    system_source(&eq->constants, u, s);
    COP_FOR_SCALARS (eq, v)
        s[v] = s[0] * (u[v] / u[0]);
#else
    (void)u;
    COP_FOR_WHOLE (eq, v)
        s[v] = cop_splat(0.0);
#endif
}

#ifdef COP_HAS_FORCE
enum { COP_FEELS_FORCE = 1 };
#else
enum { COP_FEELS_FORCE = 0 };
#endif

/* Adds `factor` times what the acceleration g does to the system's own variables u. */
COP_INLINE void cop_add_force(const cop_law *eq, const cop_vec *g, const cop_vec *u, double factor,
                              cop_vec *sum)
{
#ifdef COP_HAS_FORCE
    cop_vec s[COP_NVAR];
    system_force(&eq->constants, g, u, s);
    COP_FOR_OWN (v)
        sum[v] = cop_fma(factor, s[v], sum[v]);
#else
    (void)eq, (void)g, (void)u, (void)factor, (void)sum;
#endif
}

#ifdef COP_HAS_GEOMETRY
enum { COP_CURVED = 1 };
#else
enum { COP_CURVED = 0, COP_RADIAL = -1 };
#endif

/* The hoop stress of a state, or 0: see geometry.h. */
COP_INLINE cop_vec cop_hoop(const cop_law *eq, const cop_vec *u)
{
#ifdef COP_HAS_GEOMETRY
    return system_hoop_stress(&eq->constants, u);
#else
    (void)eq, (void)u;
    return cop_splat(0.0);
#endif
}

/* The next three look at the system's own variables alone, so that scalars never affect them. */
COP_INLINE cop_mask cop_is_admissible(const cop_law *eq, const cop_vec *u)
{
    return system_admissible(&eq->constants, u);
}

COP_INLINE cop_mask cop_is_finite(const cop_vec *u)
{
    cop_vec zero = cop_splat(0.0);
    COP_FOR_OWN (v)
        zero = cop_fma(0.0, u[v], zero);
    return zero == 0;
}

COP_INLINE cop_mask cop_is_sound(const cop_law *eq, const cop_vec *u)
{
    return cop_is_finite(u) & cop_is_admissible(eq, u);
}

/* Whether u can both gain and lose `factor` times a change. That measures the change against the
 * distance to the edge of the admissible set, in any units and any frame. */
COP_INLINE cop_mask cop_is_slight(const cop_law *eq, const cop_vec *u, double factor,
                                  const cop_vec *change)
{
    cop_vec ahead[COP_NVAR], behind[COP_NVAR];
    COP_FOR_OWN (v) {
        ahead[v] = cop_fma(factor, change[v], u[v]);
        behind[v] = cop_fma(-factor, change[v], u[v]);
    }
    return cop_is_admissible(eq, ahead) & cop_is_admissible(eq, behind);
}

/* How far round-off may carry a scalar beyond [0, 1]. */
#define COP_SCALAR_SLACK 0x1p-45

COP_INLINE cop_mask cop_is_in_bounds(cop_vec scalar, cop_vec carrier)
{
    return (scalar >= -COP_SCALAR_SLACK * carrier) & (scalar <= (1 + COP_SCALAR_SLACK) * carrier);
}

/* Gives a new state its final form: without noise, which would spread through quiet gas and decay
 * into slow subnormal numbers, and without -0. */
COP_INLINE void cop_tidy(const cop_law *eq, cop_vec *u)
{
#ifdef COP_HAS_TIDY
    system_tidy(&eq->constants, u);
#else
    (void)eq;
#endif
    COP_FOR_OWN (v)
        u[v] += 0.0;
}

/* The same for a scalar, which also loses any round-off beyond its bounds. */
COP_INLINE cop_vec cop_tidy_scalar(cop_vec scalar, cop_vec carrier)
{
    cop_vec slack = 2 * COP_SCALAR_SLACK * carrier, excess = scalar - carrier;
    scalar = cop_select((excess > 0) & (excess < slack), carrier, scalar);
    return cop_select((scalar > -slack) & (scalar < 0x1p-80 * carrier), 0.0, scalar) + 0.0;
}

#endif
