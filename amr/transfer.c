#include "amr/transfer.h"

#include <string.h>

/* Rows are short, so copies of a fixed size beat a call to memcpy. The last may overlap. */
static inline void copy_row(double *to, const double *from, int count)
{
    enum { CHUNK = 4 };
    if (count < CHUNK) {
        to[0] = from[0];
        to[count / 2] = from[count / 2];
        to[count - 1] = from[count - 1];
        return;
    }
    int last = count - CHUNK;
    for (int i = 0; i < count; i += CHUNK) {
        int at = cop_min_int(i, last);
        memcpy(to + at, from + at, CHUNK * sizeof *to);
    }
}

void cop_copy_cells(cop_field to, cop_field from, cop_box shape, int nvar)
{
    cop_box box = cop_box_from(shape, shape.lo);
    for (int v = 0; v < nvar; v++)
        COP_FOR_ROWS (box, j, k)
            copy_row(cop_field_at(to, v, 0, j, k), cop_field_at(from, v, 0, j, k), box.hi[0]);
}

static inline void restrict_row(double *to, const double *from, cop_field fine, int count, int dim)
{
    if (dim == 2) {
#pragma omp simd
        for (ptrdiff_t i = 0; i < count; i++)
            to[i] = 0.25 * cop_square_sum(from + 2 * i, 1, fine.row);
        return;
    }
#pragma omp simd
    for (ptrdiff_t i = 0; i < count; i++)
        to[i] = 0.125 * (cop_square_sum(from + 2 * i, 1, fine.row) +
                         cop_square_sum(from + 2 * i + fine.plane, 1, fine.row));
}

void cop_restrict_cells(cop_field coarse, cop_field fine, cop_box shape, int nvar, int dim)
{
    cop_box box = cop_box_from(shape, shape.lo);
    for (int v = 0; v < nvar; v++)
        COP_FOR_ROWS (box, j, k)
            restrict_row(cop_field_at(coarse, v, 0, j, k), cop_field_at(fine, v, 0, 2 * j, 2 * k),
                         fine, box.hi[0], dim);
}
