#include "amr/transfer.h"

#include "base/shuffle.h"

/* Rows are short, so this is specialised for the number of vectors before the last. */
COP_INLINE void copy_rows(cop_field to, cop_field from, cop_box box, int nvar, int whole_vectors)
{
    const ptrdiff_t tail = (ptrdiff_t)whole_vectors * COP_LANES;
    const int rest = box.hi[0] - (int)tail;
    COP_FOR_ROWS (box, j, k) {
        double *target = cop_field_at(to, 0, 0, j, k);
        const double *source = cop_field_at(from, 0, 0, j, k);
        for (int v = 0; v < nvar; v++, target += to.var, source += from.var) {
            for (ptrdiff_t i = 0; i < tail; i += COP_LANES)
                cop_store(target + i, cop_load(source + i));
            cop_store_some(target + tail, cop_load_some(source + tail, rest), rest);
        }
    }
}

void cop_copy_cells(cop_field to, cop_field from, cop_box shape, int nvar)
{
    cop_box box = cop_box_from(shape, shape.lo);
    int whole_vectors = (box.hi[0] - 1) / COP_LANES;
    if (whole_vectors == 0)
        copy_rows(to, from, box, nvar, 0);
    else if (whole_vectors == 1)
        copy_rows(to, from, box, nvar, 1);
    else
        copy_rows(to, from, box, nvar, whole_vectors);
}

void cop_fill_cells(cop_field to, cop_box shape, int nvar, const double *state, ptrdiff_t stride)
{
    const cop_box box = cop_box_from(shape, shape.lo);
    for (int k = 0; k < box.hi[2]; k++)
        for (int v = 0; v < nvar; v++) {
            const cop_vec value = cop_splat(state[v * stride]);
            for (int j = 0; j < box.hi[1]; j++)
                for (int i = 0; i < box.hi[0]; i += COP_LANES)
                    cop_store_some(cop_field_at(to, v, i, j, k), value, box.hi[0] - i);
        }
}

/* The even and the odd ones among 2 `count` values. */
typedef struct {
    cop_vec even, odd;
} pairs;

COP_INLINE pairs load_pairs(const double *from, int count)
{
    cop_vec low = cop_load_some(from, 2 * count);
    cop_vec high =
        2 * count > COP_LANES ? cop_load_some(from + COP_LANES, 2 * count - COP_LANES) : low;
    return (pairs){cop_every_other(low, high, 0), cop_every_other(low, high, 1)};
}

/* cop_square_sum for `count` squares side by side. */
COP_INLINE cop_vec square_sums(const double *from, ptrdiff_t row, int count)
{
    pairs lower = load_pairs(from, count), upper = load_pairs(from + row, count);
    return (lower.even + upper.odd) + (lower.odd + upper.even);
}

/* Restricts a column of cells that is at most one vector wide. */
COP_INLINE void restrict_column(cop_field coarse, cop_field fine, cop_box box, int dim, int count)
{
    COP_FOR_ROWS (box, j, k) {
        const double *from = cop_field_at(fine, 0, 0, 2 * j, 2 * k);
        cop_vec sum = square_sums(from, fine.row, count);
        if (dim == 3)
            sum += square_sums(from + fine.plane, fine.row, count);
        cop_store_some(cop_field_at(coarse, 0, 0, j, k), sum * (dim == 3 ? 0.125 : 0.25), count);
    }
}

/* Turns the plain means in such a column of a 2D mesh into means by volume. */
static void tilt_column(cop_field coarse, cop_field fine, int rows, int nvar, cop_metric metric,
                        int count)
{
    double tilts[COP_LANES] = {0};
    for (int i = 0; i < count; i++)
        tilts[i] = 0.5 * cop_tilt_of_pair(metric, i);
    for (int v = 0; v < nvar; v++)
        for (int j = 0; j < rows; j++) {
            const double *from = cop_field_at(fine, v, 0, 2 * j, 0);
            const pairs lower = load_pairs(from, count), upper = load_pairs(from + fine.row, count);
            const cop_vec rise = (lower.odd - lower.even) + (upper.odd - upper.even);
            double *mean = cop_field_at(coarse, v, 0, j, 0);
            cop_store_some(mean, cop_fma(cop_load(tilts), rise, cop_load_some(mean, count)), count);
        }
}

static void restrict_plainly(cop_field coarse, cop_field fine, cop_box shape, int nvar, int dim)
{
    cop_box box = cop_box_from(shape, shape.lo);
    for (int v = 0; v < nvar; v++, coarse.data += coarse.var, fine.data += fine.var)
        for (int i = 0; i < box.hi[0]; i += COP_LANES)
            restrict_column(cop_field_from(coarse, (int[]){i, 0, 0}),
                            cop_field_from(fine, (int[]){2 * i, 0, 0}), box, dim,
                            cop_min_int(box.hi[0] - i, COP_LANES));
}

void cop_restrict_cells(cop_field coarse, cop_field fine, cop_box shape, int nvar, int dim,
                        cop_metric metric)
{
    restrict_plainly(coarse, fine, shape, nvar, dim);
    const int width = cop_box_extent(shape, 0);
    for (int i = 0; metric.geometry != COP_CARTESIAN && i < width; i += COP_LANES)
        tilt_column(cop_field_from(coarse, (int[]){i, 0, 0}),
                    cop_field_from(fine, (int[]){2 * i, 0, 0}), cop_box_extent(shape, 1), nvar,
                    cop_metric_from(metric, 2 * i), cop_min_int(width - i, COP_LANES));
}
