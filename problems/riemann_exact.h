/* The exact solution of the Riemann problem for an ideal gas, a vacuum in the middle included. */
#ifndef COP_PROBLEMS_RIEMANN_EXACT_H
#define COP_PROBLEMS_RIEMANN_EXACT_H

#include "problems/gas.h"

/* A gas that moves along a line. */
typedef struct {
    double density, velocity, pressure;
} cop_tube_state;

typedef struct {
    double gamma;
    cop_tube_state side[2];  /* left and right */
    double star_pressure;    /* between the outer waves; 0 in a vacuum */
    double star_velocity[2]; /* on either side of the contact: equal unless a vacuum parts them */
} cop_riemann;

/* Both states must have a positive density and pressure. */
cop_riemann cop_riemann_solve(double gamma, cop_tube_state left, cop_tube_state right);

/* The gas at `distance` from the initial jump, in a tube that runs along the unit vector
 * `direction`. The gas from the left is dyed. A vacuum has 1e-100 of the density beside it, so
 * that a velocity can be had back from its momentum. */
cop_gas cop_riemann_sample(const cop_riemann *fan, double distance, double time,
                           const double direction[3]);

#endif
