/* The variable that [output] names along a 1D mesh, and its exact solution. */
#ifndef COP_IO_PICTURE_CURVES_H
#define COP_IO_PICTURE_CURVES_H

#include "src/sim/simulation.h"

typedef struct {
    int cells;
    /* One for each cell, on rank 0 only, to be freed; on a logarithmic scale, their log10. */
    double *values, *exact; /* `exact` is NULL if there is no exact solution */
    double lowest, highest; /* a range with room around them */
} cop_curves;

/* Collective. */
cop_curves cop_trace_curves(const cop_simulation *simulation);

#endif
