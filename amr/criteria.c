#include "amr/criteria.h"

#include "base/box.h"
#include "base/vec.h"

#include <float.h>

/* An estimate is the root of a ratio of sums of squares over the axes. These are one axis's terms.
 */
typedef struct {
    cop_vec signal, scale;
} terms;

typedef terms terms_of(cop_vec below, cop_vec here, cop_vec above);

COP_INLINE cop_vec squared_ratio(terms_of *formula, const cop_watched *cells, const double *u,
                                 int count)
{
    const ptrdiff_t step[3] = {1, cells->values.row, cells->values.plane};
    cop_vec here = cop_load_some(u, count), signal = {0}, scale = {0};
    for (int a = 0; a < cells->dim; a++) {
        terms axis =
            formula(cop_load_some(u - step[a], count), here, cop_load_some(u + step[a], count));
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
                    largest = cop_max(largest, squared_ratio(formula, cells, u, width - i));
            }
            cop_store_some(estimate + i, cop_sqrt(weight * largest), width - i);
        }
        estimate += width;
    }
}

/* The second difference over the first ones. The filter keeps ripples below 1% from counting. */
COP_INLINE terms lohner_terms(cop_vec below, cop_vec here, cop_vec above)
{
    const double filter = 0.01;
    cop_vec up = above - here, down = below - here;
    cop_vec size = (cop_abs(above) + cop_abs(below)) + 2 * cop_abs(here);
    return (terms){up + down, (cop_abs(up) + cop_abs(down)) + filter * size};
}

void cop_lohner_estimate(const cop_watched *cells, double *estimate)
{
    estimate_with(lohner_terms, 1, cells, estimate);
}

/* The change across a cell, over the mean magnitude of its neighbours. */
COP_INLINE terms gradient_terms(cop_vec below, cop_vec here, cop_vec above)
{
    (void)here;
    return (terms){above - below, cop_abs(above) + cop_abs(below)};
}

void cop_gradient_estimate(const cop_watched *cells, double *estimate)
{
    estimate_with(gradient_terms, cells->dim, cells, estimate);
}
