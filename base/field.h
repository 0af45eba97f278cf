/* Views of cell data. A view owns nothing, and x always varies fastest with stride 1. */
#ifndef COP_BASE_FIELD_H
#define COP_BASE_FIELD_H

#include <stddef.h>

/* A strided array of variables. Ghost cells have indices below 0 or beyond the extent. */
typedef struct {
    double *data; /* variable 0 of cell (0, 0, 0) */
    ptrdiff_t row, plane, var;
} cop_field;

/* The address of variable v of cell (i, j, k). */
static inline double *cop_field_at(cop_field field, int v, int i, int j, int k)
{
    return field.data + (v * field.var + k * field.plane + j * field.row + i);
}

/* From a cell's address to that of the next along an axis. */
static inline ptrdiff_t cop_field_step(cop_field field, int axis)
{
    return axis == 0 ? 1 : axis == 1 ? field.row : field.plane;
}

/* A view of `data` as a dense [variable][nz][ny][nx] array. */
static inline cop_field cop_dense_field(double *data, int nx, int ny, int nz)
{
    return (cop_field){data, nx, (ptrdiff_t)nx * ny, (ptrdiff_t)nx * ny * nz};
}

/* The same cells, counted from `cell`. */
static inline cop_field cop_field_from(cop_field field, const int cell[3])
{
    field.data = cop_field_at(field, 0, cell[0], cell[1], cell[2]);
    return field;
}

/* A box of cells stored as separate dense cubes (squares in 2D) of `size` cells per edge. */
typedef struct {
    double *const *tile; /* x fastest; a NULL tile is not wanted and is left out */
    int count[3];        /* tiles along each axis */
    int size;
} cop_tiles;

#endif
