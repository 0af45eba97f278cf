/* States of an ideal gas, as the Euler problems write them. */
#ifndef COP_PROBLEMS_GAS_H
#define COP_PROBLEMS_GAS_H

#include "problems/problem.h"

typedef struct {
    double density, velocity[3], pressure;
} cop_gas;

/* Where the first passive scalar is among the primitive variables, if there is one. */
static inline int cop_first_scalar(const cop_setup *setup)
{
    return setup->dim + 2;
}

/* Writes `gas` as primitive variables. */
static inline void cop_put_gas(const cop_setup *setup, cop_gas gas, double *primitive)
{
    primitive[0] = gas.density;
    for (int a = 0; a < setup->dim; a++)
        primitive[1 + a] = gas.velocity[a];
    primitive[1 + setup->dim] = gas.pressure;
}

/* Gives every passive scalar that the run carries this value. */
static inline void cop_put_dye(const cop_setup *setup, double dye, double *primitive)
{
    for (int v = cop_first_scalar(setup); v < setup->equations->nvar; v++)
        primitive[v] = dye;
}

#endif
