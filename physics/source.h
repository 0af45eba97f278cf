/* Points at which a source is wanted. */
#ifndef COP_PHYSICS_SOURCE_H
#define COP_PHYSICS_SOURCE_H

#include <stddef.h>

/* Variable v of point i is at [v * stride + i]. Every array is aligned for vectors and padded to
 * whole ones; the padding may hold anything, NaN included, and may be written. */
typedef struct {
    int count;
    ptrdiff_t stride;
    const double *x[3]; /* x[2] holds 0 in 2D */
    double time;
    const double *primitive;
    double *rate; /* of each conserved variable, per volume: a source adds to these */
} cop_source_points;

#endif
