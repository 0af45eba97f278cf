/* The formulas of the built-in refinement criteria. */
#ifndef COP_AMR_CRITERIA_H
#define COP_AMR_CRITERIA_H

#include "base/field.h"

#include <stdbool.h>

/* Some variables on a box of cells. */
typedef struct {
    int dim, nvar;
    cop_field values;    /* with one layer of ghost cells; two for the wavelet */
    const bool *watched; /* per variable */
    const double *scale; /* per variable: the least size that changes are measured against */
    const int *cells;    /* along three axes */
} cop_watched;

/* Fills a dense array with each cell's largest estimate among the watched variables. */
typedef void cop_estimator(const cop_watched *cells, double *estimate);

cop_estimator cop_lohner_estimate, cop_gradient_estimate, cop_wavelet_estimate;

/* The largest of `count` values. */
double cop_largest_of(const double *values, int count);

#endif
