/* The Euler equations of an ideal gas, with passive scalars and uniform gravity.
 *
 * Primitive variables: density, `dim` velocities, pressure, scalars (as mass fractions).
 * Conserved variables: the densities of mass, momentum, total energy and each scalar's mass. */
#ifndef COP_PHYSICS_EULER_H
#define COP_PHYSICS_EULER_H

#include "physics/system.h"

/* What `equations->constants` points to. */
typedef struct {
    double gamma;
    int scalars;
    cop_reals gravity; /* the acceleration: a single 0, or a component for each axis */
} cop_euler_constants;

/* Positions among the variables; the velocity along axis a is at COP_VELOCITY + a. */
enum { COP_DENSITY = 0, COP_VELOCITY = 1 };

static inline int cop_pressure_index(int dim)
{
    return dim + 1;
}

static inline int cop_scalar_index(int dim, int scalar)
{
    return dim + 2 + scalar;
}

/* The acceleration along an axis. */
static inline double cop_euler_gravity(const cop_euler_constants *gas, int axis)
{
    return axis < gas->gravity.count ? gas->gravity.value[axis] : 0;
}

extern const cop_system cop_euler_system;

#endif
