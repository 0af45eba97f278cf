/* Sedov's self-similar blast wave in a uniform, cold ideal gas. */
#ifndef COP_PROBLEMS_SEDOV_EXACT_H
#define COP_PROBLEMS_SEDOV_EXACT_H

#include <stdbool.h>

typedef struct {
    double density, velocity, pressure;
} cop_sedov_state;

typedef struct {
    int dim;
    double gamma;
    double alpha; /* the shock is at (energy t^2 / (alpha density))^(1 / (dim + 2)) */
} cop_sedov;

/* For dim 1 to 3. Returns false where gamma is so large that the centre empties (7 in 3D). */
bool cop_sedov_solve(int dim, double gamma, cop_sedov *blast);

/* The state at `fraction` <= 1 of the shock's radius, in units of the state behind the shock. */
cop_sedov_state cop_sedov_profile(const cop_sedov *blast, double fraction);

double cop_sedov_radius(const cop_sedov *blast, double energy, double density, double time);

/* The state at a `distance` within the shock's `radius` at `time`; `density` is the ambient one. */
cop_sedov_state cop_sedov_sample(const cop_sedov *blast, double density, double radius, double time,
                                 double distance);

#endif
