/* The variable and plane that [output] names, on a grid of pixels. */
#ifndef COP_IO_PICTURE_RASTER_H
#define COP_IO_PICTURE_RASTER_H

#include "src/sim/simulation.h"

/* Rows run upward. The values do not depend on the number of ranks. */
typedef struct {
    int axis[2];            /* the domain's axes that run across and up */
    int size[2];            /* pixels along them */
    double lowest, highest; /* of the cells shown; on a logarithmic scale, their log10 */
    uint32_t *pixel;        /* on rank 0 only; read through the functions below; to be freed */
} cop_raster;

/* The values to show of a dense array of `count` cells. They lie within `primitive`, which is as
 * large as `conserved`. */
const double *cop_shown_values(const cop_config *config, const double *conserved, ptrdiff_t count,
                               double *primitive);

/* Raises `extreme`, the negated least and the greatest, to cover the finite ones of those values.
 */
void cop_take_extremes(const double *values, int count, double extreme[2]);

/* The range in which to show values with such extremes. */
void cop_choose_range(const double extreme[2], bool logarithmic, double *lowest, double *highest);

/* Collective. */
cop_raster cop_rasterise(const cop_simulation *simulation);

/* Where a pixel's value lies between the lowest (0) and the highest (1). */
double cop_raster_fraction(const cop_raster *raster, int i, int j);

/* The weight of the patch outline in a pixel: 0 where there is none, and below 1 where patches are
 * so small that full outlines would hide them. */
double cop_raster_outline(const cop_raster *raster, int i, int j);

#endif
