/* One plane of parents at a time, as a flat array: the loops then vectorise however thin the box
 * is. What they compute between the rows of parents is never used. */
#include "amr/prolong.h"

#include "amr/repair.h"
#include "amr/transfer.h"

#include <math.h>
#include <string.h>

enum { REACH = COP_PROLONG_REACH, MOST_CHILDREN = 8, WORK_PLANES = 7 };

typedef struct {
    int dim, children;
    ptrdiff_t row, plane; /* strides of the stencil */
    ptrdiff_t first, end; /* the stretch of a plane that holds its parents */
    ptrdiff_t child;      /* the stride between children in `result` */
    double *result;       /* [child][variable][plane] */
    double *dx, *dy, *dz, *rough, *share, *low, *high;
    bool *verdicts; /* [child][plane] */
} sheet;

static inline double smaller(double a, double b)
{
    return a < b ? a : b;
}

static inline double larger(double a, double b)
{
    return a > b ? a : b;
}

/* Half the difference between the upper and the lower child along an axis. */
static inline double half_difference(const double *w, ptrdiff_t step)
{
    return (22.0 / 128) * (w[step] - w[-step]) - (3.0 / 128) * (w[2 * step] - w[-2 * step]);
}

static void half_differences(double *to, const double *w, ptrdiff_t step, ptrdiff_t first,
                             ptrdiff_t end)
{
#pragma omp simd
    for (ptrdiff_t i = first; i < end; i++)
        to[i] = half_difference(w + i, step);
}

/* The departures from `w` of its four children in the plane. */
static void split_in_plane(const sheet *s, const double *w, double *out)
{
    const ptrdiff_t row = s->row, child = s->child;
    const double *dx = s->dx, *dy = s->dy;
    half_differences(s->dx, w, 1, REACH, s->plane - REACH);
    half_differences(s->dy, w, row, REACH * row, s->plane - REACH * row);
#pragma omp simd
    for (ptrdiff_t i = s->first; i < s->end; i++) {
        double twist = 0.5 * (half_difference(dy + i, 1) + half_difference(dx + i, row));
        out[i] = twist - (dx[i] + dy[i]);
        out[i + child] = (dx[i] - dy[i]) - twist;
        out[i + 2 * child] = (dy[i] - dx[i]) - twist;
        out[i + 3 * child] = (dx[i] + dy[i]) + twist;
    }
}

/* Turns the four departures in the plane into eight. */
static void split_along_z(const sheet *s, const double *w, double *out)
{
    const double *dz = s->dz;
    half_differences(s->dz, w, s->plane, 0, s->plane);
    split_in_plane(s, dz, out + 4 * s->child);
    for (int c = 0; c < 4; c++) {
        double *lower = out + c * s->child, *upper = lower + 4 * s->child;
#pragma omp simd
        for (ptrdiff_t i = s->first; i < s->end; i++) {
            double rise = dz[i] + upper[i];
            upper[i] = lower[i] + rise;
            lower[i] = lower[i] - rise;
        }
    }
}

/* Positive where the fourth difference is large beside the first: at a jump, and in waves of
 * fewer than about twelve cells. */
static inline double roughness(const double *w, ptrdiff_t step)
{
    double up = w[step] - w[0], down = w[-step] - w[0];
    double fourth = ((w[2 * step] - w[0]) + (w[-2 * step] - w[0])) - 4 * (up + down);
    return fabs(fourth) - 0.25 * (fabs(up) + fabs(down));
}

/* Fills `rough`, and returns whether any of it is positive. */
static bool find_rough(const sheet *s, const double *w)
{
    double *rough = s->rough;
    const ptrdiff_t row = s->row, plane = s->dim == 3 ? s->plane : 0;
    long count = 0;
#pragma omp simd reduction(+ : count)
    for (ptrdiff_t i = s->first; i < s->end; i++) {
        rough[i] = (roughness(w + i, 1) + roughness(w + i, row)) + roughness(w + i, plane);
        count += rough[i] > 0;
    }
    return count > 0;
}

/* Where the data are rough, scales the departures so that the children stay within the range of
 * their parent and its face neighbours. */
static void limit(const sheet *s, const double *w, double *out)
{
    const ptrdiff_t row = s->row, plane = s->dim == 3 ? s->plane : 0, first = s->first;
    double *low = s->low, *high = s->high, *share = s->share;
    for (int c = 0; c < s->children; c++) {
        const double *departure = out + c * s->child;
        const double *least = c ? low : departure, *most = c ? high : departure;
#pragma omp simd
        for (ptrdiff_t i = first; i < s->end; i++) {
            low[i] = smaller(least[i], departure[i]);
            high[i] = larger(most[i], departure[i]);
        }
    }
    const double *rough = s->rough;
#pragma omp simd
    for (ptrdiff_t i = first; i < s->end; i++) {
        const double *u = w + i;
        double top = larger(larger(larger(u[-1], u[1]), larger(u[-row], u[row])),
                            larger(larger(u[-plane], u[plane]), u[0]));
        double bottom = smaller(smaller(smaller(u[-1], u[1]), smaller(u[-row], u[row])),
                                smaller(smaller(u[-plane], u[plane]), u[0]));
        double up = high[i] > top - u[0] ? (top - u[0]) / high[i] : 1;
        double down = low[i] < bottom - u[0] ? (bottom - u[0]) / low[i] : 1;
        share[i] = rough[i] > 0 ? smaller(up, down) : 1;
    }
    for (int c = 0; c < s->children; c++) {
        double *departure = out + c * s->child;
#pragma omp simd
        for (ptrdiff_t i = first; i < s->end; i++)
            departure[i] *= share[i];
    }
}

/* The children of one variable of the plane of parents `w`. */
static void make_children(const sheet *s, const double *w, double *out)
{
    split_in_plane(s, w, out);
    if (s->dim == 3)
        split_along_z(s, w, out);
    if (find_rough(s, w))
        limit(s, w, out);
    for (int c = 0; c < s->children; c++) {
        double *child = out + c * s->child;
#pragma omp simd
        for (ptrdiff_t i = s->first; i < s->end; i++)
            child[i] += w[i];
    }
}

static void pull_family(const cop_rules *rules, const sheet *s, cop_field parents, ptrdiff_t at)
{
    double family[COP_MAX_VARS * MOST_CHILDREN], trial[COP_MAX_VARS * MOST_CHILDREN];
    double parent[COP_MAX_VARS];
    for (int v = 0; v < rules->nvar; v++) {
        parent[v] = parents.data[v * parents.var + at];
        for (int c = 0; c < s->children; c++)
            family[v * s->children + c] = s->result[c * s->child + v * s->plane + at];
    }
    cop_pull_to_mean(rules, family, (size_t)s->children, parent, trial);
    for (int v = 0; v < rules->nvar; v++)
        for (int c = 0; c < s->children; c++)
            s->result[c * s->child + v * s->plane + at] = family[v * s->children + c];
}

static void make_admissible(const cop_rules *rules, const sheet *s, cop_field parents)
{
    bool sound = true;
    for (int c = 0; c < s->children; c++)
        sound = rules->admissible(rules->context, s->result + c * s->child + s->first, s->plane,
                                  (size_t)(s->end - s->first), NULL) &&
                sound;
    if (sound)
        return;
    for (int c = 0; c < s->children; c++)
        rules->admissible(rules->context, s->result + c * s->child + s->first, s->plane,
                          (size_t)(s->end - s->first), s->verdicts + c * s->plane + s->first);
    for (ptrdiff_t start = s->first; start < s->end; start += s->row)
        for (ptrdiff_t at = start; at < start + s->row - 2L * REACH; at++) {
            bool family_sound = true;
            for (int c = 0; c < s->children; c++)
                family_sound = family_sound && s->verdicts[c * s->plane + at];
            if (!family_sound)
                pull_family(rules, s, parents, at);
        }
}

/* Interleaves lower and upper children as cells [lo, hi) of a row, which `to` counts from lo. */
static inline void interleave(double *to, const double *lower, const double *upper, int lo, int hi)
{
    if (lo & 1)
        *to++ = upper[lo++ / 2];
    ptrdiff_t pairs = (hi - lo) / 2, first = lo / 2;
#pragma omp simd simdlen(4)
    for (ptrdiff_t i = 0; i < pairs; i++) {
        to[2 * i] = lower[first + i];
        to[2 * i + 1] = upper[first + i];
    }
    if (hi & 1)
        to[2 * pairs] = lower[hi / 2];
}

/* Stores the children of plane `k` that lie in `box`, which is counted from the stencil's corner.
 */
static void store_children(const sheet *s, int nvar, cop_field fine, cop_box box, int k)
{
    cop_box rows = box;
    rows.lo[2] = cop_max_int(box.lo[2], 2 * k);
    rows.hi[2] = cop_min_int(box.hi[2], 2 * k + 2);
    for (int v = 0; v < nvar; v++)
        COP_FOR_ROWS (rows, y, z) {
            const double *lower =
                s->result + (2 * (y & 1) + 4 * (z & 1)) * s->child + v * s->plane + y / 2 * s->row;
            interleave(cop_field_at(fine, v, 0, y - box.lo[1], z - box.lo[2]), lower,
                       lower + s->child, box.lo[0], box.hi[0]);
        }
}

size_t cop_prolong_scratch_size(const cop_rules *rules, int edge)
{
    return (size_t)((rules->nvar << rules->dim) + WORK_PLANES + 1) * (size_t)edge * (size_t)edge;
}

static sheet lay_out(const cop_rules *rules, cop_field stencil, double *scratch)
{
    sheet s = {rules->dim, 1 << rules->dim, .row = stencil.row, .plane = stencil.plane};
    s.first = REACH * s.row + REACH;
    s.end = s.plane - s.first;
    s.child = rules->nvar * s.plane;
    s.result = scratch;
    double *work = scratch + s.children * s.child;
    double **planes[WORK_PLANES] = {&s.dx, &s.dy, &s.dz, &s.rough, &s.share, &s.low, &s.high};
    for (int n = 0; n < WORK_PLANES; n++)
        *planes[n] = work + n * s.plane;
    s.verdicts = (bool *)(work + WORK_PLANES * s.plane);
    return s;
}

void cop_prolong(const cop_rules *rules, cop_field fine, cop_box box, const double *coarse,
                 double *scratch)
{
    cop_box stencil = cop_prolong_stencil(box, rules->dim);
    cop_field cells = cop_box_field((double *)coarse, stencil);
    const sheet s = lay_out(rules, cells, scratch);
    box = cop_box_from(box, cop_box_refine(stencil, rules->dim).lo);
    cop_box parents = cop_box_coarsen(box, rules->dim, 2);
    for (int k = parents.lo[2]; k < parents.hi[2]; k++) {
        cop_field plane = cop_field_from(cells, (int[]){0, 0, k});
        for (int v = 0; v < rules->nvar; v++)
            make_children(&s, plane.data + v * plane.var, s.result + v * s.plane);
        make_admissible(rules, &s, plane);
        store_children(&s, rules->nvar, fine, box, k);
    }
}
