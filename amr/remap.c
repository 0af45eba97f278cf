/* Positions are whole numbers, in units that make an old cell `to` wide and a new one `from`. */
#include "amr/remap.h"

#include "amr/repair.h"
#include "amr/transfer.h"
#include "base/memory.h"

#include <stdint.h>
#include <stdlib.h>

enum { DEGREE = 4, REACH = DEGREE / 2 };

/* What an old cell has in common with a new one. */
typedef struct {
    double moment[DEGREE]; /* the means of s to s^4, less those of the old cell, |s| < 1/2 */
    double share;          /* of the new cell, up to the end of this piece */
    double volume;
} piece;

/* An old cell, as the new ones cut it. */
typedef struct {
    int first, count; /* the new cells */
    piece *piece;
    double *means, *trial; /* [variable][piece] */
} cut;

/* The cells, of `other` across the domain, that overlap cells lo to hi of `own`. */
static int first_overlap(int lo, int own, int other)
{
    return (int)((int64_t)lo * other / own);
}

static int end_of_overlap(int hi, int own, int other)
{
    return (int)(((int64_t)hi * other - 1) / own + 1);
}

static int reach_of(cop_remapping how)
{
    return how.from % how.to == 0 ? 0 : REACH;
}

cop_box cop_remap_stencil(cop_remapping how, cop_box box)
{
    box.lo[how.axis] = first_overlap(box.lo[how.axis], how.to, how.from) - reach_of(how);
    box.hi[how.axis] = end_of_overlap(box.hi[how.axis], how.to, how.from) + reach_of(how);
    return box;
}

/* The volume between two positions, in proportion. */
static double volume_between(cop_remapping how, double lo, double hi)
{
    const double inner = how.inner * how.from * how.to, a = inner + lo, b = inner + hi;
    const double area = how.geometry == COP_CARTESIAN     ? 1
                        : how.geometry == COP_CYLINDRICAL ? a + b
                                                          : a * a + a * b + b * b;
    return (hi - lo) * area;
}

/* Shifts the moments so that their mean by volume is 0. */
static void centre_moments(cut *pieces)
{
    for (int n = 0; n < DEGREE; n++) {
        double sum = 0, volume = 0;
        for (int p = 0; p < pieces->count; p++) {
            sum += pieces->piece[p].volume * pieces->piece[p].moment[n];
            volume += pieces->piece[p].volume;
        }
        for (int p = 0; p < pieces->count; p++)
            pieces->piece[p].moment[n] -= sum / volume;
    }
}

/* The limiter needs all pieces, in `box` or not, unless a lone cell leaves nothing to limit. */
static void cut_cell(cop_remapping how, int cell, cop_box box, cut *pieces)
{
    pieces->first = first_overlap(cell, how.from, how.to);
    pieces->count = end_of_overlap(cell + 1, how.from, how.to) - pieces->first;
    if (how.from == 1) {
        pieces->first = box.lo[how.axis];
        pieces->count = cop_box_extent(box, how.axis);
    }
    for (int p = 0; p < pieces->count; p++) {
        const double start =
            (double)((int64_t)(pieces->first + p) * how.from - (int64_t)cell * how.to);
        const double lo = fmax(start, 0), hi = fmin(start + how.from, how.to);
        const double a = lo / how.to - 0.5, b = hi / how.to - 0.5;
        const double square = a * a + b * b, product = a * b;
        const double base = (double)cell * how.to,
                     volume = volume_between(how, base + lo, base + hi);
        pieces->piece[p] =
            (piece){{(a + b) / 2, (square + product) / 3 - 1.0 / 12, (a + b) * square / 4,
                     (square * (square + product) - product * product) / 5 - 1.0 / 80},
                    volume / volume_between(how, base + start, base + hi),
                    volume};
    }
    if (how.geometry != COP_CARTESIAN)
        centre_moments(pieces);
}

/* Unlike fmax, this needs no call. */
static double larger(double a, double b)
{
    return a > b ? a : b;
}

static bool is_smooth_extremum(const double *w, ptrdiff_t step)
{
    double rise[DEGREE];
    bool rises = false, falls = false;
    for (int n = 0; n < DEGREE; n++) {
        rise[n] = w[(n + 1 - REACH) * step] - w[(n - REACH) * step];
        rises |= rise[n] > 0;
        falls |= rise[n] < 0;
    }
    const double fourth = (rise[3] - rise[0]) - 3 * (rise[2] - rise[1]);
    return rises && falls && fabs(fourth) <= 0.25 * (fabs(rise[1]) + fabs(rise[2]));
}

/* The means of one variable in the pieces of the cell at `w`. Only near a smooth extremum may they
 * leave the range of the cell and its neighbours. */
static void split_variable(const cut *pieces, const double *w, ptrdiff_t step, double *means)
{
    const double up = w[step] - w[0], down = w[-step] - w[0];
    const double near = up + down, far = (w[2 * step] - w[0]) + (w[-2 * step] - w[0]);
    const double rise = up - down, long_rise = w[2 * step] - w[-2 * step];
    const double coefficient[DEGREE] = {(34 * rise - 5 * long_rise) / 48, (12 * near - far) / 16,
                                        (long_rise - 2 * rise) / 12, (far - 4 * near) / 24};
    double high = 0, low = 0, share = 1;
    for (int p = 0; p < pieces->count; p++) {
        double departure = 0;
        for (int n = 0; n < DEGREE; n++)
            departure += coefficient[n] * pieces->piece[p].moment[n];
        high = larger(high, departure);
        low = larger(low, -departure);
        means[p] = departure;
    }
    const double top = larger(0, larger(up, down)), bottom = larger(0, larger(-up, -down));
    if ((high > top || low > bottom) && !is_smooth_extremum(w, step))
        share = fmin(top / high, bottom / low);
    for (int p = 0; p < pieces->count; p++)
        means[p] = w[0] + share * means[p];
}

/* Fills the pieces' means from cell 0 of `old`. */
static void split_cell(const cop_rules *rules, const cut *pieces, cop_field old, ptrdiff_t step)
{
    const int count = pieces->count;
    double whole[COP_MAX_VARS];
    for (int v = 0; v < rules->nvar; v++) {
        whole[v] = old.data[v * old.var];
        if (count == 1)
            pieces->means[v] = whole[v];
        else
            split_variable(pieces, old.data + v * old.var, step, pieces->means + v * count);
    }
    if (count > 1 && !rules->admissible(rules->context, pieces->means, count, (size_t)count, NULL))
        cop_pull_to_mean(rules, pieces->means, (size_t)count, whole, pieces->trial);
}

/* Adds the pieces to the new cells lo to hi, which start at cell 0 of `out`. Running means keep a
 * uniform state exactly. */
static void add_pieces(const cut *pieces, int nvar, cop_field out, ptrdiff_t step, int lo, int hi)
{
    const int end = cop_min_int(pieces->count, hi - pieces->first);
    for (int p = cop_max_int(0, lo - pieces->first); p < end; p++)
        for (int v = 0; v < nvar; v++) {
            const double value = pieces->means[v * pieces->count + p];
            const double share = pieces->piece[p].share;
            double *mean = out.data + v * out.var + (pieces->first + p - lo) * step;
            *mean = share == 1 ? value : *mean + share * (value - *mean);
        }
}

void cop_remap(const cop_rules *rules, cop_remapping how, cop_field out, cop_box box,
               const double *old)
{
    const int axis = how.axis;
    const cop_box stencil = cop_remap_stencil(how, box);
    const cop_box lines = cop_box_face(cop_box_from(box, box.lo), axis, 0);
    const cop_field cells = cop_box_field((double *)old, stencil);
    const size_t most = (size_t)(how.to / how.from) + 2;
    cut pieces = {.piece = cop_alloc(most, sizeof(piece)),
                  .means = cop_alloc_doubles(2 * most * (size_t)rules->nvar)};
    pieces.trial = pieces.means + most * (size_t)rules->nvar;
    for (int n = reach_of(how); n < cop_box_extent(stencil, axis) - reach_of(how); n++) {
        cut_cell(how, stencil.lo[axis] + n, box, &pieces);
        COP_FOR_BOX (lines, i, j, k) {
            int at[3] = {i, j, k};
            const cop_field line = cop_field_from(out, at);
            at[axis] = n;
            split_cell(rules, &pieces, cop_field_from(cells, at), cop_field_step(cells, axis));
            add_pieces(&pieces, rules->nvar, line, cop_field_step(out, axis), box.lo[axis],
                       box.hi[axis]);
        }
    }
    free(pieces.piece);
    free(pieces.means);
}
