/* Copying boxes of cells on one level, and restricting them to the next coarser. */
#ifndef COP_AMR_TRANSFER_H
#define COP_AMR_TRANSFER_H

#include "base/box.h"
#include "base/field.h"
#include "base/geometry.h"

/* A view of `data` as a dense array with the extents of `box`, counted from its lower corner. */
static inline cop_field cop_box_field(double *data, cop_box box)
{
    return cop_dense_field(data, cop_box_extent(box, 0), cop_box_extent(box, 1),
                           cop_box_extent(box, 2));
}

/* The mean of four values around a square, times four. Pairing the diagonals gives the same bits
 * in any mirror and with the axes swapped. */
static inline double cop_square_sum(const double *corner, ptrdiff_t along, ptrdiff_t across)
{
    return (corner[0] + corner[along + across]) + (corner[along] + corner[across]);
}

/* Copies as many cells as `shape` has, from cell 0 of one field to cell 0 of the other. */
void cop_copy_cells(cop_field to, cop_field from, cop_box shape, int nvar);

/* Fills as many cells as `shape` has with one state, whose variables lie `stride` apart. */
void cop_fill_cells(cop_field to, cop_box shape, int nvar, const double *state, ptrdiff_t stride);

/* Fills as many cells as `shape` has with the means of the fine cells that they cover. `metric`
 * is counted like `fine`. */
void cop_restrict_cells(cop_field coarse, cop_field fine, cop_box shape, int nvar, int dim,
                        cop_metric metric);

#endif
