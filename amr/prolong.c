/* One plane of parents at a time, as a flat array: vectors are then full however thin the box is.
 * What they compute between and after the rows of parents is never used. */
#include "amr/prolong.h"

#include "amr/repair.h"
#include "amr/transfer.h"
#include "base/shuffle.h"

enum { REACH = COP_PROLONG_REACH, MOST_CHILDREN = 8, WORK_PLANES = 9 };

/* The half differences along x and y of a plane of values. */
typedef struct {
    double *dx, *dy;
} slopes;

typedef struct {
    int children;
    ptrdiff_t row, plane; /* strides of the stencil */
    ptrdiff_t first, end; /* the stretch of a plane that holds its parents */
    ptrdiff_t child;      /* the stride between children in `result` */
    double *result; /* [child][variable][plane]; one more variable has the carrier unlimited */
    double *dz;
    slopes of_w, of_dz;
    /* In r-z, each parent's radius, and what its inner and outer child get of a difference of r W;
     * otherwise NULL. The outer one has a second gain for the radial momentum, whose total is not
     * kept, and which is the more accurate without the axis's smaller volume. */
    double *radius, *gain[3];
    bool *verdicts; /* [child][plane] */
} sheet;

/* Half the difference between the upper and the lower child along an axis. */
COP_INLINE cop_vec half_difference(const double *w, ptrdiff_t step)
{
    return cop_fma(22.0 / 128, cop_load(w + step) - cop_load(w - step),
                   -3.0 / 128 * (cop_load(w + 2 * step) - cop_load(w - 2 * step)));
}

COP_INLINE void half_differences(double *to, const double *w, ptrdiff_t step, ptrdiff_t first,
                                 ptrdiff_t end)
{
    for (ptrdiff_t i = first; i < end; i += COP_LANES)
        cop_store(to + i, half_difference(w + i, step));
}

COP_INLINE void find_slopes(const sheet *s, const double *w, slopes out)
{
    half_differences(out.dx, w, 1, REACH, s->plane - REACH);
    half_differences(out.dy, w, s->row, REACH * s->row, s->plane - REACH * s->row);
}

/* How far the four children in the plane depart from their parent. */
COP_INLINE void split_in_plane(const sheet *s, slopes of, ptrdiff_t i, cop_vec departure[4])
{
    cop_vec dx = cop_load(of.dx + i), dy = cop_load(of.dy + i);
    cop_vec twist = 0.5 * (half_difference(of.dy + i, 1) + half_difference(of.dx + i, s->row));
    departure[0] = twist - (dx + dy);
    departure[1] = (dx - dy) - twist;
    departure[2] = (dy - dx) - twist;
    departure[3] = (dx + dy) + twist;
}

/* The half difference along x of r (W - the parent's W), with r in the parents' widths. */
COP_INLINE cop_vec radial_difference(const double *w, cop_vec radius)
{
    const cop_vec near = cop_fma(-2.0, cop_load(w), cop_load(w + 1) + cop_load(w - 1));
    const cop_vec far = cop_fma(-2.0, cop_load(w), cop_load(w + 2) + cop_load(w - 2));
    return cop_fma(radius, half_difference(w, 1), cop_fma(22.0 / 128, near, -6.0 / 128 * far));
}

/* The same as split_in_plane in r-z, where it is r W that is a plain mean. */
COP_INLINE void split_in_ring(const sheet *s, const double *w, bool odd, ptrdiff_t i,
                              cop_vec departure[4])
{
    const cop_vec radius = cop_load(s->radius + i), dy = cop_load(s->of_w.dy + i);
    const cop_vec dx = radial_difference(w + i, radius);
    const cop_vec twist = radial_difference(s->of_w.dy + i, radius);
    COP_EACH (c, 2) {
        const cop_vec gain = cop_load(s->gain[c + (c && odd)] + i);
        departure[c] = cop_fma(gain, dx - twist, -dy);
        departure[2 + c] = cop_fma(gain, dx + twist, dy);
    }
}

/* Turns those four departures into eight. */
COP_INLINE void split_along_z(const sheet *s, ptrdiff_t i, cop_vec departure[8])
{
    split_in_plane(s, s->of_dz, i, departure + 4);
    COP_EACH (c, 4) {
        cop_vec rise = cop_load(s->dz + i) + departure[4 + c];
        departure[4 + c] = departure[c] + rise;
        departure[c] -= rise;
    }
}

/* Positive where the fourth difference is large beside the first: at a jump, and in waves of
 * fewer than about twelve cells. */
COP_INLINE cop_vec roughness(const cop_vec w[5])
{
    cop_vec up = w[3] - w[2], down = w[1] - w[2], outer = (w[4] - w[2]) + (w[0] - w[2]);
    return cop_fma(-0.25, cop_abs(up) + cop_abs(down), cop_abs(cop_fma(-4, up + down, outer)));
}

/* Where the data are rough, the share of the departures that keeps the children within `slack` of
 * the range of their parent and its face neighbours; elsewhere 1. The data are `w`, over `carrier`
 * unless that is NULL. */
COP_INLINE cop_vec safe_share(const sheet *s, int dim, const double *w, const double *carrier,
                              double slack, const cop_vec *departure)
{
    const ptrdiff_t step[3] = {1, s->row, s->plane};
    cop_vec line[3][5], rough = {0};
    COP_EACH (a, dim) {
        COP_EACH (n, 5) {
            line[a][n] = cop_load(w + (n - 2) * step[a]);
            if (carrier != NULL)
                line[a][n] /= cop_load(carrier + (n - 2) * step[a]);
        }
        rough += roughness(line[a]);
    }
    if (cop_bits(rough > 0) == 0)
        return cop_splat(1);
    const cop_vec centre = carrier != NULL ? cop_load(w) / cop_load(carrier) : cop_load(w);
    cop_vec top = centre, bottom = centre, high = {0}, low = {0};
    COP_EACH (a, dim) {
        top = cop_max(top, cop_max(line[a][1], line[a][3]));
        bottom = cop_min(bottom, cop_min(line[a][1], line[a][3]));
    }
    COP_EACH (c, 1 << dim) {
        high = cop_max(high, departure[c]);
        low = cop_min(low, departure[c]);
    }
    /* 0/0 gives NaN, and cop_min then its second argument. */
    cop_vec share = cop_min((top - centre + slack) / cop_abs(high),
                            cop_min((centre - bottom + slack) / cop_abs(low), cop_splat(1)));
    return cop_select(rough > 0, share, 1);
}

/* The children of one variable of the plane of parents `w`. */
COP_INLINE void make_children(const sheet *s, int dim, const double *w, bool odd, bool limited,
                              double *out)
{
    find_slopes(s, w, s->of_w);
    if (dim == 3) {
        half_differences(s->dz, w, s->plane, 0, s->plane);
        find_slopes(s, s->dz, s->of_dz);
    }
    for (ptrdiff_t i = s->first; i < s->end; i += COP_LANES) {
        cop_vec departure[MOST_CHILDREN];
        if (dim == 2 && s->radius != NULL)
            split_in_ring(s, w, odd, i, departure);
        else
            split_in_plane(s, s->of_w, i, departure);
        if (dim == 3)
            split_along_z(s, i, departure);
        const cop_vec share =
            limited ? safe_share(s, dim, w + i, NULL, 0, departure) : cop_splat(1);
        COP_EACH (c, 1 << dim)
            cop_store(out + c * s->child + i, cop_load(w + i) + departure[c] * share);
    }
}

/* Gives each child its parent's concentrations, and one share of what the unlimited children have
 * beyond those. Any linear relation among the concentrations is thus kept. */
COP_INLINE void limit_carried(const cop_rules *rules, const sheet *s, int dim, cop_field parents)
{
    const double round_off = 0x1p-46;
    for (ptrdiff_t i = s->first; i < s->end; i += COP_LANES) {
        const double *carrier = parents.data + i;
        double *children = s->result + i;
        cop_vec share = cop_splat(1), fraction[COP_MAX_VARS], excess[COP_MAX_VARS][MOST_CHILDREN];
        for (int v = rules->nvar - rules->carried; v < rules->nvar; v++) {
            cop_vec departure[MOST_CHILDREN];
            fraction[v] = cop_load(carrier + v * parents.var) / cop_load(carrier);
            COP_EACH (c, 1 << dim) {
                const double *child = children + c * s->child;
                excess[v][c] = cop_load(child + v * s->plane) -
                               fraction[v] * cop_load(child + rules->nvar * s->plane);
                departure[c] = excess[v][c] / cop_load(child);
            }
            share = cop_min(
                safe_share(s, dim, carrier + v * parents.var, carrier, round_off, departure),
                share);
        }
        for (int v = rules->nvar - rules->carried; v < rules->nvar; v++)
            COP_EACH (c, 1 << dim) {
                double *child = children + c * s->child;
                cop_store(child + v * s->plane,
                          cop_fma(share, excess[v][c], fraction[v] * cop_load(child)) + 0.0);
            }
    }
}

/* The children of all variables of a plane of parents. */
COP_INLINE void make_families(const cop_rules *rules, const sheet *s, int dim, cop_field parents)
{
    for (int v = 0; v < rules->nvar + (rules->carried > 0); v++)
        make_children(s, dim, parents.data + v % rules->nvar * parents.var,
                      rules->odd[v % rules->nvar][0], v < rules->nvar - rules->carried,
                      s->result + v * s->plane);
    if (rules->carried > 0)
        limit_carried(rules, s, dim, parents);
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

/* Fills `count` cells of a row from two arrays of children in turn. */
COP_INLINE void interleave(double *to, const double *first, const double *second, int count)
{
    for (int i = 0; i < count; i += 2 * COP_LANES) {
        cop_vec even = cop_load(first + i / 2), odd = cop_load(second + i / 2);
        cop_store_some(to + i, cop_interleave(even, odd, 0), count - i);
        if (count - i > COP_LANES)
            cop_store_some(to + i + COP_LANES, cop_interleave(even, odd, 1), count - i - COP_LANES);
    }
}

/* Stores the children of plane `k` that lie in `box`, which is counted from the stencil's corner.
 */
static void store_children(const sheet *s, int nvar, cop_field fine, cop_box box, int k)
{
    cop_box rows = box;
    rows.lo[2] = cop_max_int(box.lo[2], 2 * k);
    rows.hi[2] = cop_min_int(box.hi[2], 2 * k + 2);
    const int x = box.lo[0], count = cop_box_extent(box, 0);
    const ptrdiff_t first = (x & 1) * s->child + x / 2, second = (~x & 1) * s->child + (x + 1) / 2;
    COP_FOR_ROWS (rows, y, z) {
        const double *from = s->result + (2 * (y & 1) + 4 * (z & 1)) * s->child + y / 2 * s->row;
        double *to = cop_field_at(fine, 0, 0, y - box.lo[1], z - box.lo[2]);
        for (int v = 0; v < nvar; v++, from += s->plane, to += fine.var)
            interleave(to, from + first, from + second, count);
    }
}

size_t cop_prolong_scratch_size(const cop_rules *rules, int edge)
{
    return (size_t)(((rules->nvar + 1) << rules->dim) + WORK_PLANES + 1) *
           ((size_t)edge * (size_t)edge + COP_LANES);
}

/* `metric` is counted from the first child of the stencil's corner. */
static void weigh_columns(const sheet *s, cop_metric metric)
{
    for (int i = 0; i < s->row; i++) {
        const double inner = cop_radius_of(metric, 2 * i);
        const double ratio = cop_volume_of(metric, 2 * i) / cop_volume_of(metric, 2 * i + 1);
        for (ptrdiff_t at = i; at < s->plane; at += s->row) {
            s->radius[at] = 0.5 * inner + 0.25;
            s->gain[0][at] = -2 / inner;
            s->gain[1][at] = 2 / inner * ratio;
            s->gain[2][at] = 2 / (inner + 1);
        }
    }
}

static sheet lay_out(const cop_rules *rules, cop_metric metric, cop_field stencil, double *scratch)
{
    sheet s = {1 << rules->dim, .row = stencil.row, .plane = stencil.plane};
    s.first = REACH * s.row + REACH;
    s.end = s.plane - s.first;
    s.child = (rules->nvar + 1) * s.plane;
    s.result = scratch;
    double *work = scratch + s.children * s.child;
    double **planes[WORK_PLANES] = {&s.dz,     &s.of_w.dx, &s.of_w.dy, &s.of_dz.dx, &s.of_dz.dy,
                                    &s.radius, &s.gain[0], &s.gain[1], &s.gain[2]};
    for (int n = 0; n < WORK_PLANES; n++, work += s.plane + COP_LANES)
        *planes[n] = work;
    s.verdicts = (bool *)work;
    if (metric.geometry == COP_CARTESIAN)
        s.radius = NULL;
    else
        weigh_columns(&s, metric);
    return s;
}

/* Whether all cells of a dense array hold one state, as they do in quiet gas. */
static bool is_uniform(cop_field cells, int nvar)
{
    for (int v = 0; v < nvar; v++) {
        const double *values = cells.data + v * cells.var;
        for (ptrdiff_t i = 0; i < cells.var; i += COP_LANES)
            if (!cop_all(cop_load_some(values + i, (int)(cells.var - i)) == values[0]))
                return false;
    }
    return true;
}

static void fill_uniform(cop_field fine, cop_box shape, cop_field cells, int nvar)
{
    cop_box box = cop_box_from(shape, shape.lo);
    for (int v = 0; v < nvar; v++) {
        cop_vec value = cop_splat(cells.data[v * cells.var]);
        COP_FOR_ROWS (box, j, k)
            for (int i = 0; i < box.hi[0]; i += COP_LANES)
                cop_store_some(cop_field_at(fine, v, i, j, k), value, box.hi[0] - i);
    }
}

void cop_prolong(const cop_rules *rules, cop_metric metric, cop_field fine, cop_box box,
                 const double *coarse, double *scratch)
{
    cop_box stencil = cop_prolong_stencil(box, rules->dim);
    cop_field cells = cop_box_field((double *)coarse, stencil);
    if (is_uniform(cells, rules->nvar)) {
        fill_uniform(fine, box, cells, rules->nvar);
        return;
    }
    const sheet s = lay_out(rules, cop_metric_from(metric, 2 * stencil.lo[0]), cells, scratch);
    box = cop_box_from(box, cop_box_refine(stencil, rules->dim).lo);
    cop_box parents = cop_box_coarsen(box, rules->dim, 2);
    for (int k = parents.lo[2]; k < parents.hi[2]; k++) {
        cop_field plane = cop_field_from(cells, (int[]){0, 0, k});
        if (rules->dim == 2)
            make_families(rules, &s, 2, plane);
        else
            make_families(rules, &s, 3, plane);
        make_admissible(rules, &s, plane);
        store_children(&s, rules->nvar, fine, box, k);
    }
}
