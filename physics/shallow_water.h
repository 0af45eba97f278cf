/* The shallow water equations over a flat bed, in two dimensions.
 *
 * Primitive variables: height, velocity_x, velocity_y.
 * Conserved variables: the height and its products with the velocities. */
#ifndef COP_PHYSICS_SHALLOW_WATER_H
#define COP_PHYSICS_SHALLOW_WATER_H

#include "physics/system.h"

/* What `equations->constants` points to. */
typedef struct {
    double gravity;
} cop_shallow_water_constants;

extern const cop_system cop_shallow_water_system;

#endif
