#include "src/sim/criteria.h"

#include "base/box.h"

#include <float.h>
#include <math.h>

/* An estimate is the root of a ratio of sums over the axes; these are one axis's terms, unsquared.
 */
typedef struct {
    double signal, scale;
} terms;

typedef terms terms_along(const double *u, ptrdiff_t step);

static inline __attribute__((always_inline)) double
squared_ratio(terms_along *along, const double *u, cop_field field, int dim)
{
    terms x = along(u, 1), y = along(u, field.row),
          z = dim == 3 ? along(u, field.plane) : (terms){0};
    return ((x.signal * x.signal + y.signal * y.signal) + z.signal * z.signal) /
           ((x.scale * x.scale + y.scale * y.scale) + (z.scale * z.scale + DBL_MIN));
}

static inline __attribute__((always_inline)) void
raise_to_ratio(terms_along *along, const cop_cells *cells, int v, int dim, double *estimate)
{
    const cop_field field = cells->primitive;
    const int count = cells->cells[0];
    cop_box box = {{0}, {count, cells->cells[1], cells->cells[2]}};
    COP_FOR_ROWS (box, j, k) {
        const double *u = cop_field_at(field, v, 0, j, k);
#pragma omp simd
        for (int i = 0; i < count; i++) {
            double ratio = squared_ratio(along, u + i, field, dim);
            estimate[i] = ratio > estimate[i] ? ratio : estimate[i];
        }
        estimate += count;
    }
}

/* The largest estimate among the watched variables. */
static inline __attribute__((always_inline)) void
estimate_with(terms_along *along, double weight, const cop_cells *cells, double *estimate)
{
    const int count = cells->cells[0] * cells->cells[1] * cells->cells[2];
    for (int i = 0; i < count; i++)
        estimate[i] = 0;
    for (int v = 0; v < cells->setup->equations->nvar; v++) {
        if (cells->watched[v] && cells->setup->dim == 2)
            raise_to_ratio(along, cells, v, 2, estimate);
        else if (cells->watched[v])
            raise_to_ratio(along, cells, v, 3, estimate);
    }
#pragma omp simd
    for (int i = 0; i < count; i++)
        estimate[i] = sqrt(weight * estimate[i]);
}

/* The second difference over the first ones. The filter keeps ripples below 1% from counting. */
static inline terms lohner_terms(const double *u, ptrdiff_t step)
{
    const double filter = 0.01, up = u[step] - u[0], down = u[-step] - u[0];
    double size = (fabs(u[step]) + fabs(u[-step])) + 2 * fabs(u[0]);
    return (terms){up + down, (fabs(up) + fabs(down)) + filter * size};
}

static void lohner_estimate(const cop_cells *cells, double *estimate)
{
    estimate_with(lohner_terms, 1, cells, estimate);
}

/* The change across a cell, over the mean magnitude of its neighbours. */
static inline terms gradient_terms(const double *u, ptrdiff_t step)
{
    return (terms){u[step] - u[-step], fabs(u[step]) + fabs(u[-step])};
}

static void gradient_estimate(const cop_cells *cells, double *estimate)
{
    estimate_with(gradient_terms, cells->setup->dim, cells, estimate);
}

static const cop_criterion lohner = {
    "lohner", "second differences over first ones: finds shocks and contacts", 0.25, 0.15,
    lohner_estimate};

static const cop_criterion gradient = {"gradient", "the relative change across one cell", 0.05,
                                       0.02, gradient_estimate};

const cop_criterion *const cop_builtin_criteria[] = {&lohner, &gradient, NULL};
