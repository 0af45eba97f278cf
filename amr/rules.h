/* All that the mesh knows of the equations that it carries. */
#ifndef COP_AMR_RULES_H
#define COP_AMR_RULES_H

#include "base/boundary.h"
#include "base/sizes.h"

#include <stdbool.h>
#include <stddef.h>

/* The functions run in many threads at once. */
typedef struct {
    int dim, nvar;
    /* The last so many variables are variable 0 times a concentration, admissible within bounds. */
    int carried;
    bool odd[COP_MAX_VARS][3]; /* changes sign in a mirror across this axis */
    const void *context;
    /* Whether all cells, with variable v of cell i at [v * stride + i], are admissible. Fills
     * `verdicts` unless it is NULL. Means of admissible states must be admissible. */
    bool (*admissible)(const void *context, const double *cells, ptrdiff_t stride, size_t count,
                       bool *verdicts);
    /* The rule for a cell beyond a COP_PROBLEM boundary; for COP_PROBLEM it fills `state`. */
    cop_boundary (*boundary)(const void *context, int level, const int cell[3], int axis, int side,
                             double time, double *state);
} cop_rules;

#endif
