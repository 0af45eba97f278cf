/* The first variable on a grid of pixels: the whole domain in 2D, its middle in z in 3D. */
#ifndef COP_IO_PICTURE_RASTER_H
#define COP_IO_PICTURE_RASTER_H

#include "src/sim/simulation.h"

/* Rows run upward. The values do not depend on the number of ranks. */
typedef struct {
    int size[2];
    double lowest, highest; /* of the cells shown */
    uint32_t *pixel;        /* on rank 0 only; read through the functions below; to be freed */
} cop_raster;

/* Collective. `longest` is the number of pixels along the domain's longer side. */
cop_raster cop_rasterise(const cop_simulation *simulation, int longest);

/* Where a pixel's value lies between the lowest (0) and the highest (1). */
double cop_raster_fraction(const cop_raster *raster, int i, int j);

/* The weight of the patch outline in a pixel: 0 where there is none, and below 1 where patches are
 * so small that full outlines would hide them. */
double cop_raster_outline(const cop_raster *raster, int i, int j);

#endif
