/* The Euler equations on vectors of cells, as integrators/kernels.h wants them. Define COP_DIM
 * first. */
#ifndef COP_PHYSICS_EULER_EQUATIONS_H
#define COP_PHYSICS_EULER_EQUATIONS_H

#include "base/vec.h"
#include "physics/euler.h"

#define COP_SYSTEM cop_euler_system
#define COP_CONSTANTS cop_euler_constants
#define COP_NVAR (COP_DIM + 2)
#define COP_HAS_WAVES
#define COP_HAS_WAVE_SPEEDS
#define COP_HAS_FORCE
#define COP_HAS_HEAT
#define COP_HAS_TIDY

typedef cop_euler_constants ideal_gas;
enum { MASS = 0, MOMENTUM = 1, ENERGY = COP_DIM + 1 };      /* conserved variables u */
enum { DENSITY = 0, VELOCITY = 1, PRESSURE = COP_DIM + 1 }; /* primitive variables w */

COP_INLINE void system_to_conserved(const ideal_gas *gas, const cop_vec *w, cop_vec *u)
{
    u[MASS] = w[DENSITY];
    COP_EACH (a, COP_DIM)
        u[MOMENTUM + a] = w[DENSITY] * w[VELOCITY + a];
    u[ENERGY] = w[PRESSURE] / (gas->gamma - 1) + 0.5 * cop_dot(COP_DIM, u + MOMENTUM, w + VELOCITY);
}

COP_INLINE void system_to_primitive(const ideal_gas *gas, const cop_vec *u, cop_vec *w)
{
    cop_vec volume = 1 / u[MASS];
    w[DENSITY] = u[MASS];
    COP_EACH (a, COP_DIM)
        w[VELOCITY + a] = u[MOMENTUM + a] * volume;
    cop_vec twice_kinetic = cop_dot(COP_DIM, u + MOMENTUM, w + VELOCITY);
    w[PRESSURE] = (gas->gamma - 1) * cop_fma(-0.5, twice_kinetic, u[ENERGY]);
}

COP_INLINE void system_flux(const ideal_gas *gas, int axis, const cop_vec *u, cop_vec *f)
{
    cop_vec w[COP_NVAR];
    system_to_primitive(gas, u, w);
    cop_vec velocity = w[VELOCITY + axis];
    f[MASS] = u[MOMENTUM + axis];
    COP_EACH (a, COP_DIM)
        f[MOMENTUM + a] = a == axis ? cop_fma(u[MOMENTUM + a], velocity, w[PRESSURE])
                                    : u[MOMENTUM + a] * velocity;
    f[ENERGY] = (u[ENERGY] + w[PRESSURE]) * velocity;
}

COP_INLINE cop_vec system_speeds(const ideal_gas *gas, const cop_vec *w, cop_vec *drift)
{
    COP_EACH (a, COP_DIM)
        drift[a] = w[VELOCITY + a];
    return cop_sqrt(gas->gamma * w[PRESSURE] * (1 / w[DENSITY]));
}

/* Density and pressure are positive, the pressure by more than its rounding error. */
COP_INLINE cop_mask system_admissible(const ideal_gas *gas, const cop_vec *u)
{
    (void)gas;
    cop_vec momentum_squared = cop_dot(COP_DIM, u + MOMENTUM, u + MOMENTUM);
    return (u[MASS] > 0) & ((2 - 0x1p-48) * u[MASS] * u[ENERGY] > momentum_squared);
}

/* A momentum far below the round-off of any other variable is noise. */
COP_INLINE void system_tidy(const ideal_gas *gas, cop_vec *u)
{
    (void)gas;
    cop_vec noise = 0x1p-120 * u[MASS] * u[ENERGY];
    COP_EACH (a, COP_DIM) {
        cop_vec momentum = u[MOMENTUM + a];
        u[MOMENTUM + a] = cop_select(momentum * momentum < noise, 0.0, momentum);
    }
}

COP_INLINE void system_force(const ideal_gas *gas, const cop_vec *g, const cop_vec *u, cop_vec *s)
{
    (void)gas;
    s[MASS] = cop_splat(0.0);
    COP_EACH (a, COP_DIM)
        s[MOMENTUM + a] = u[MASS] * g[a];
    s[ENERGY] = cop_dot(COP_DIM, u + MOMENTUM, g);
}

COP_INLINE void system_warm(const ideal_gas *gas, cop_vec speed_squared, cop_vec *w)
{
    (void)gas;
    w[PRESSURE] = cop_fma(w[DENSITY], speed_squared, w[PRESSURE]);
}

#ifdef COP_HAS_GEOMETRY
enum { COP_RADIAL = MOMENTUM };

COP_INLINE cop_vec system_hoop_stress(const ideal_gas *gas, const cop_vec *u)
{
    cop_vec w[COP_NVAR];
    system_to_primitive(gas, u, w);
    return w[PRESSURE];
}
#endif

/* The eigenvectors along one axis. Of the waves, the entropy wave takes the place of the mass, a
 * shear wave that of each transverse momentum, and the sound waves the other two places:
 *
 *     sound:  dp / (rho c^2) -+ du / c     entropy:  d rho / rho - dp / (rho c^2)     shear:  dv /
 * c
 */
typedef struct {
    cop_vec density, velocity[COP_DIM], kinetic;
    cop_vec impedance;                      /* rho c */
    cop_vec stiffness;                      /* rho c^2 / (gamma - 1) */
    cop_vec volume, admittance, compliance; /* the inverses of these three */
} system_waves;

COP_INLINE void system_find_waves(const ideal_gas *gas, int axis, const cop_vec *w,
                                  system_waves *waves)
{
    (void)axis;
    waves->density = w[DENSITY];
    COP_EACH (a, COP_DIM)
        waves->velocity[a] = w[VELOCITY + a];
    waves->kinetic = 0.5 * cop_dot(COP_DIM, w + VELOCITY, w + VELOCITY);
    cop_vec modulus = gas->gamma * w[PRESSURE], squared = modulus * w[DENSITY];
    cop_vec inverse = 1 / squared; /* need not wait for the root */
    waves->impedance = cop_sqrt(squared);
    waves->stiffness = modulus * (1 / (gas->gamma - 1));
    waves->volume = modulus * inverse;
    waves->admittance = waves->impedance * inverse;
    waves->compliance = (gas->gamma - 1) * w[DENSITY] * inverse;
}

/* sum + sign velocity . x, in an order that an exchange of x and y preserves. */
COP_INLINE cop_vec add_work(int axis, cop_vec sum, double sign, const cop_vec *velocity,
                            const cop_vec *x)
{
    if (axis == 2)
        return sum + sign * cop_dot(COP_DIM, velocity, x);
    COP_EACH (n, COP_DIM) {
        int a = n < 2 ? n ^ axis : n;
        sum = cop_fma(sign * velocity[a], x[a], sum);
    }
    return sum;
}

COP_INLINE void system_to_waves(const system_waves *waves, int axis, const cop_vec *du,
                                cop_vec *amplitude)
{
    cop_vec heating = add_work(axis, cop_fma(waves->kinetic, du[MASS], du[ENERGY]), -1,
                               waves->velocity, du + MOMENTUM); /* dp / (gamma - 1) */
    cop_vec compression = heating * waves->compliance;
    amplitude[MASS] = cop_fma(du[MASS], waves->volume, -compression);
    COP_EACH (a, COP_DIM) {
        cop_vec push = cop_fma(-waves->velocity[a], du[MASS], du[MOMENTUM + a]); /* rho dv */
        if (a == axis) {
            amplitude[MOMENTUM + a] = cop_fma(-push, waves->admittance, compression);
            amplitude[ENERGY] = cop_fma(push, waves->admittance, compression);
        } else {
            amplitude[MOMENTUM + a] = push * waves->admittance;
        }
    }
}

COP_INLINE void system_from_waves(const system_waves *waves, int axis, const cop_vec *amplitude,
                                  cop_vec *du)
{
    cop_vec leftward = amplitude[MOMENTUM + axis], rightward = amplitude[ENERGY];
    cop_vec compression = 0.5 * (rightward + leftward), push[COP_DIM];
    du[MASS] = waves->density * (amplitude[MASS] + compression);
    COP_EACH (a, COP_DIM) {
        push[a] =
            waves->impedance * (a == axis ? 0.5 * (rightward - leftward) : amplitude[MOMENTUM + a]);
        du[MOMENTUM + a] = cop_fma(waves->velocity[a], du[MASS], push[a]);
    }
    du[ENERGY] = add_work(axis, cop_fma(waves->kinetic, du[MASS], waves->stiffness * compression),
                          1, waves->velocity, push);
}

COP_INLINE void system_wave_speeds(const ideal_gas *gas, int axis, const cop_vec *w, cop_vec sound,
                                   cop_vec *speed)
{
    (void)gas;
    COP_EACH (v, COP_NVAR)
        speed[v] = w[VELOCITY + axis];
    speed[MOMENTUM + axis] -= sound;
    speed[ENERGY] += sound;
}

COP_INLINE cop_vec system_pressure(const ideal_gas *gas, const cop_vec *w)
{
    (void)gas;
    return w[PRESSURE];
}

#endif
