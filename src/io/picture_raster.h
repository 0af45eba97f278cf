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

/* Collective. */
cop_raster cop_rasterise(const cop_simulation *simulation);

/* Where a pixel's value lies between the lowest (0) and the highest (1). */
double cop_raster_fraction(const cop_raster *raster, int i, int j);

/* The weight of the patch outline in a pixel: 0 where there is none, and below 1 where patches are
 * so small that full outlines would hide them. */
double cop_raster_outline(const cop_raster *raster, int i, int j);

#endif
