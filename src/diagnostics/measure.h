/* Figures that describe the whole state. All functions are collective, give every rank the result,
 * and give the same bits on any number of ranks and threads. */
#ifndef COP_DIAGNOSTICS_MEASURE_H
#define COP_DIAGNOSTICS_MEASURE_H

#include "src/sim/simulation.h"

typedef struct {
    double total[COP_MAX_VARS];                          /* of the conserved variables */
    double minimum[COP_MAX_VARS], maximum[COP_MAX_VARS]; /* of the primitive ones */
    int64_t patches[COP_MAX_LEVEL + 1];
} cop_census;

cop_census cop_take_census(const cop_simulation *simulation);

/* Norms of the error in each primitive variable, over some set of cells; 0 for an empty set. */
typedef struct {
    double l1[COP_MAX_VARS]; /* the sum of |error| times volume */
    double linf[COP_MAX_VARS];
} cop_norms;

typedef struct {
    cop_norms all;
    cop_norms level_boundary; /* within four cells of a face that borders another level */
    cop_norms level[COP_MAX_LEVEL + 1];
} cop_errors;

/* Compares with the cell means of the exact solution, which the problem must have. */
cop_errors cop_measure_errors(const cop_simulation *simulation);

/* A hash of the level, position and conserved values of every leaf cell. The way in which cells
 * are grouped into patches does not enter. */
uint64_t cop_state_hash(const cop_mesh *mesh);

#endif
