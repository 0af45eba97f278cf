#include "amr/criteria.h"

#include "base/box.h"
#include "base/vec.h"

#include <float.h>
#include <string.h>

/* An estimate is the root of a ratio of sums of squares over the axes. These are one axis's terms.
 */
typedef struct {
    cop_vec signal, scale;
} terms;

typedef terms terms_of(cop_vec below, cop_vec here, cop_vec above, double least);

COP_INLINE cop_vec squared_ratio(terms_of *formula, const cop_watched *cells, const double *u,
                                 double least, int count)
{
    const ptrdiff_t step[3] = {1, cells->values.row, cells->values.plane};
    cop_vec here = cop_load_some(u, count), signal = {0}, scale = {0};
    for (int a = 0; a < cells->dim; a++) {
        terms axis = formula(cop_load_some(u - step[a], count), here,
                             cop_load_some(u + step[a], count), least);
        signal += axis.signal * axis.signal;
        scale += axis.scale * axis.scale;
    }
    return signal / (scale + DBL_MIN);
}

/* The largest estimate among the watched variables. */
COP_INLINE void estimate_with(terms_of *formula, double weight, const cop_watched *cells,
                              double *estimate)
{
    const int width = cells->cells[0], nvar = cells->nvar;
    const cop_box box = {{0}, {width, cells->cells[1], cells->cells[2]}};
    COP_FOR_ROWS (box, j, k) {
        for (int i = 0; i < width; i += COP_LANES) {
            cop_vec largest = {0};
            for (int v = 0; v < nvar; v++) {
                const double *u = cop_field_at(cells->values, v, i, j, k);
                if (cells->watched[v])
                    largest = cop_max(largest,
                                      squared_ratio(formula, cells, u, cells->scale[v], width - i));
            }
            cop_store_some(estimate + i, cop_sqrt(weight * largest), width - i);
        }
        estimate += width;
    }
}

/* The second difference over the first ones. The filter keeps ripples below 1% from counting. */
COP_INLINE terms lohner_terms(cop_vec below, cop_vec here, cop_vec above, double least)
{
    const double filter = 0.01;
    cop_vec up = above - here, down = below - here;
    cop_vec size = (cop_abs(above) + cop_abs(below)) + 2 * cop_abs(here);
    return (terms){up + down,
                   (cop_abs(up) + cop_abs(down)) + filter * cop_max(size, cop_splat(4 * least))};
}

void cop_lohner_estimate(const cop_watched *cells, double *estimate)
{
    estimate_with(lohner_terms, 1, cells, estimate);
}

/* The change across a cell, over the mean magnitude of its neighbours. */
COP_INLINE terms gradient_terms(cop_vec below, cop_vec here, cop_vec above, double least)
{
    (void)here;
    return (terms){above - below, cop_max(cop_abs(above) + cop_abs(below), cop_splat(2 * least))};
}

void cop_gradient_estimate(const cop_watched *cells, double *estimate)
{
    estimate_with(gradient_terms, cells->dim, cells, estimate);
}

double cop_largest_of(const double *values, int count)
{
    cop_vec lanes = cop_splat(-INFINITY);
    for (int i = 0; i < count; i += COP_LANES)
        lanes = cop_max(cop_load_some(values + i, count - i), lanes);
    double largest = -INFINITY;
    COP_EACH (lane, COP_LANES)
        largest = COP_LANE(lanes, lane) > largest ? COP_LANE(lanes, lane) : largest;
    return largest;
}

/* The largest magnitude of a variable among the cells. */
static double size_of(const cop_watched *cells, cop_box box, int v)
{
    cop_vec largest = cop_splat(cells->scale[v]);
    COP_FOR_ROWS (box, j, k)
        for (int i = 0; i < box.hi[0]; i += COP_LANES) {
            const double *u = cop_field_at(cells->values, v, i, j, k);
            largest = cop_max(largest, cop_abs(cop_load_some(u, box.hi[0] - i)));
        }
    return cop_largest_of((const double *)&largest, COP_LANES);
}

COP_INLINE cop_vec fourth_difference(const double *u, ptrdiff_t step, int count)
{
    cop_vec near = cop_load_some(u - step, count) + cop_load_some(u + step, count);
    cop_vec far = cop_load_some(u - 2 * step, count) + cop_load_some(u + 2 * step, count);
    return cop_abs((far + 6 * cop_load_some(u, count)) - 4 * near);
}

/* A sixteenth of the fourth difference is the amplitude of the shortest wave in the data: what a
 * grid of half as many cells cannot interpolate. It is taken over the variable's largest size in
 * the box, so that a near vacuum beside denser gas, as inside a blast, counts for little. */
void cop_wavelet_estimate(const cop_watched *cells, double *estimate)
{
    const int width = cells->cells[0];
    const cop_box box = {{0}, {width, cells->cells[1], cells->cells[2]}};
    const cop_field values = cells->values;
    memset(estimate, 0, cop_box_cells(box) * sizeof *estimate);
    for (int v = 0; v < cells->nvar; v++) {
        if (!cells->watched[v])
            continue;
        const double weight = 1 / (16 * size_of(cells, box, v) + DBL_MIN);
        double *row = estimate;
        COP_FOR_ROWS (box, j, k) {
            for (int i = 0; i < width; i += COP_LANES) {
                const double *u = cop_field_at(values, v, i, j, k);
                const int count = width - i;
                cop_vec detail = cop_max(fourth_difference(u, 1, count),
                                         fourth_difference(u, values.row, count));
                if (cells->dim == 3)
                    detail = cop_max(detail, fourth_difference(u, values.plane, count));
                cop_store_some(row + i, cop_max(weight * detail, cop_load_some(row + i, count)),
                               count);
            }
            row += width;
        }
    }
}
