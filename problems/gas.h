/* States of an ideal gas, as the Euler problems write them. */
#ifndef COP_PROBLEMS_GAS_H
#define COP_PROBLEMS_GAS_H

#include "physics/euler.h"
#include "problems/problem.h"

typedef struct {
    double density, velocity[3], pressure;
    double dye; /* the value of every passive scalar that the run carries */
} cop_gas;

/* Writes `gas` as primitive variables. */
static inline void cop_put_gas(const cop_setup *setup, cop_gas gas, double *primitive)
{
    primitive[COP_DENSITY] = gas.density;
    for (int a = 0; a < setup->dim; a++)
        primitive[COP_VELOCITY + a] = gas.velocity[a];
    primitive[cop_pressure_index(setup->dim)] = gas.pressure;
    for (int v = cop_scalar_index(setup->dim, 0); v < setup->equations->nvar; v++)
        primitive[v] = gas.dye;
}

/* The run's uniform acceleration along an axis. */
static inline double cop_gravity(const cop_setup *setup, int axis)
{
    return cop_euler_gravity(setup->equations->constants, axis);
}

static inline bool cop_has_gravity(const cop_setup *setup)
{
    return cop_gravity(setup, 0) != 0 || cop_gravity(setup, 1) != 0 || cop_gravity(setup, 2) != 0;
}

/* A frame that starts with some velocity and falls freely. Any solution without gravity is one
 * with gravity when it is carried along by such a frame. */
typedef struct {
    double shift[3], velocity[3];
} cop_frame;

static inline cop_frame cop_falling_frame(const cop_setup *setup, const double velocity[3],
                                          double time)
{
    cop_frame frame = {0};
    for (int a = 0; a < setup->dim; a++) {
        double gain = cop_gravity(setup, a) * time;
        frame.shift[a] = (velocity[a] + gain / 2) * time;
        frame.velocity[a] = velocity[a] + gain;
    }
    return frame;
}

#endif
