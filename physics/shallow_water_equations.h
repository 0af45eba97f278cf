/* The shallow water equations on vectors of cells, as integrators/kernels.h wants them. */
#ifndef COP_PHYSICS_SHALLOW_WATER_EQUATIONS_H
#define COP_PHYSICS_SHALLOW_WATER_EQUATIONS_H

#include "base/vec.h"
#include "physics/shallow_water.h"

#define COP_SYSTEM cop_shallow_water_system
#define COP_CONSTANTS cop_shallow_water_constants
#define COP_DIM 2
#define COP_NVAR 3
#define COP_HAS_WAVES
#define COP_HAS_WAVE_SPEEDS
#define COP_HAS_FORCE
#define COP_HAS_TIDY

typedef cop_shallow_water_constants basin;
enum { HEIGHT = 0, DISCHARGE = 1, VELOCITY = 1 };

COP_INLINE void system_to_conserved(const basin *water, const cop_vec *w, cop_vec *u)
{
    (void)water;
    u[HEIGHT] = w[HEIGHT];
    COP_EACH (a, 2)
        u[DISCHARGE + a] = w[HEIGHT] * w[VELOCITY + a];
}

COP_INLINE void system_to_primitive(const basin *water, const cop_vec *u, cop_vec *w)
{
    (void)water;
    w[HEIGHT] = u[HEIGHT];
    COP_EACH (a, 2)
        w[VELOCITY + a] = u[DISCHARGE + a] * (1 / u[HEIGHT]);
}

COP_INLINE void system_flux(const basin *water, int axis, const cop_vec *u, cop_vec *f)
{
    cop_vec velocity = u[DISCHARGE + axis] * (1 / u[HEIGHT]);
    f[HEIGHT] = u[DISCHARGE + axis];
    COP_EACH (a, 2)
        f[DISCHARGE + a] = u[DISCHARGE + a] * velocity;
    f[DISCHARGE + axis] = cop_fma(0.5 * water->gravity * u[HEIGHT], u[HEIGHT], f[DISCHARGE + axis]);
}

COP_INLINE cop_vec system_speeds(const basin *water, const cop_vec *w, cop_vec *drift)
{
    COP_EACH (a, 2)
        drift[a] = w[VELOCITY + a];
    return cop_sqrt(water->gravity * w[HEIGHT]);
}

COP_INLINE cop_mask system_admissible(const basin *water, const cop_vec *u)
{
    (void)water;
    return u[HEIGHT] > 0;
}

/* A discharge far below the round-off of the height is noise. */
COP_INLINE void system_tidy(const basin *water, cop_vec *u)
{
    cop_vec noise = 0x1p-120 * water->gravity * u[HEIGHT] * u[HEIGHT] * u[HEIGHT];
    COP_EACH (a, 2) {
        cop_vec discharge = u[DISCHARGE + a];
        u[DISCHARGE + a] = cop_select(discharge * discharge < noise, 0.0, discharge);
    }
}

/* The slope of a bed acts as such an acceleration. */
COP_INLINE void system_force(const basin *water, const cop_vec *g, const cop_vec *u, cop_vec *s)
{
    (void)water;
    s[HEIGHT] = cop_splat(0.0);
    COP_EACH (a, 2)
        s[DISCHARGE + a] = u[HEIGHT] * g[a];
}

/* The eigenvectors along one axis: the gravity waves dh / h -+ du / c, then the shear dv / c. */
typedef struct {
    cop_vec height, velocity[2], impedance; /* h c */
    cop_vec per_height, admittance;
} system_waves;

COP_INLINE void system_find_waves(const basin *water, int axis, const cop_vec *w,
                                  system_waves *waves)
{
    (void)axis;
    cop_vec speed = system_speeds(water, w, waves->velocity);
    waves->height = w[HEIGHT];
    waves->impedance = w[HEIGHT] * speed;
    waves->admittance = 1 / waves->impedance;
    waves->per_height = speed * waves->admittance;
}

COP_INLINE void system_to_waves(const system_waves *waves, int axis, const cop_vec *du,
                                cop_vec *amplitude)
{
    cop_vec rise = du[HEIGHT] * waves->per_height, push[2];
    COP_EACH (a, 2)
        push[a] = cop_fma(-waves->velocity[a], du[HEIGHT], du[DISCHARGE + a]);
    amplitude[0] = cop_fma(-push[axis], waves->admittance, rise);
    amplitude[1] = cop_fma(push[axis], waves->admittance, rise);
    amplitude[2] = push[1 - axis] * waves->admittance;
}

COP_INLINE void system_from_waves(const system_waves *waves, int axis, const cop_vec *amplitude,
                                  cop_vec *du)
{
    du[HEIGHT] = waves->height * 0.5 * (amplitude[1] + amplitude[0]);
    COP_EACH (a, 2) {
        cop_vec mach = a == axis ? 0.5 * (amplitude[1] - amplitude[0]) : amplitude[2];
        du[DISCHARGE + a] = cop_fma(waves->velocity[a], du[HEIGHT], waves->impedance * mach);
    }
}

COP_INLINE void system_wave_speeds(const basin *water, int axis, const cop_vec *w, cop_vec sound,
                                   cop_vec *speed)
{
    (void)water;
    speed[0] = w[VELOCITY + axis] - sound;
    speed[1] = w[VELOCITY + axis] + sound;
    speed[2] = w[VELOCITY + axis];
}

COP_INLINE cop_vec system_pressure(const basin *water, const cop_vec *w)
{
    return 0.5 * water->gravity * w[HEIGHT] * w[HEIGHT];
}

#endif
