/* Where the Taylor stages have work. Still faces read none of their results, so in each row they
 * cover only the span that cells in disturbed gas depend on. */
#ifndef COP_INTEGRATORS_KERNEL_SPANS_H
#define COP_INTEGRATORS_KERNEL_SPANS_H

#include "integrators/kernel/geometry.h"

#include <stdlib.h>

/* Level cells up to one layer outside the box matter, and so their neighbours. */
enum { COP_SPAN_MARGIN = 2, COP_SPAN_ENDLESS = 1000 };

static void cop_fill_spans(cop_spans *spans, int first, int end)
{
    for (int n = 0; n < COP_SPAN_ROWS; n++) {
        spans->first[n] = (int16_t)first;
        spans->end[n] = (int16_t)end;
    }
}

/* A bit for each cell from `cells` on that differs from the one at `sample`. */
COP_INLINE unsigned cop_differing(const double *cells, const double *sample, ptrdiff_t var)
{
    cop_mask other = cop_load(cells) != *sample;
    COP_EACH (v, COP_NVAR - 1)
        other |= cop_load(cells + (v + 1) * var) != sample[(v + 1) * var];
    return cop_bits(other);
}

/* Whether a cell equals the one before it in each direction across the rows, where that counts, and
 * a run of such cells would stay as it is. */
COP_INLINE bool cop_matches_before(cop_cursor at, const double *cell)
{
    const cop_field state = at.sweep->step->state;
    bool same =
        !COP_CURVED ||
        cop_all(cop_keeps_its_radius(at.sweep->step, cop_splat(cell[COP_RADIAL * state.var])));
    for (int a = 1; a < COP_DIM; a++)
        for (int v = 0; v < COP_NVAR && same && cop_index_along(at, a) > -COP_SPAN_MARGIN; v++)
            same = cell[v * state.var] == cell[v * state.var - (a == 1 ? state.row : state.plane)];
    return same;
}

/* Leaves out of a row's span the runs of one state at its ends, if the rows before end likewise. */
COP_INLINE void cop_find_row_span(cop_cursor at, int16_t *first, int16_t *end)
{
    const cop_field state = at.sweep->step->state;
    const double *row = cop_block_address(at, state);
    const int lo = -COP_SPAN_MARGIN, hi = at.sweep->cells[0] + COP_SPAN_MARGIN;
    int from = -COP_SPAN_ENDLESS, to = COP_SPAN_ENDLESS;
    if (cop_matches_before(at, row + lo)) {
        unsigned other = 0;
        for (from = lo; from < hi && !(other = cop_differing(row + from, row + lo, state.var));)
            from += COP_LANES;
        from = other ? from + __builtin_ctz(other) : hi;
    }
    if (from >= hi) {
        from = COP_SPAN_ENDLESS;
        to = -COP_SPAN_ENDLESS;
        if (!cop_matches_before(at, row + hi - 1))
            from = -from, to = -to;
    } else if (cop_matches_before(at, row + hi - 1)) {
        unsigned other = 0;
        for (to = hi;
             to > lo && !(other = cop_differing(row + to - COP_LANES, row + hi - 1, state.var));)
            to -= COP_LANES;
        to = other ? to - COP_LANES + 32 - __builtin_clz(other) : lo;
    }
    *first = (int16_t)from;
    *end = (int16_t)to;
}

/* Notes the disturbed cells of a slab. Every cell that is not level is one, or lies beside one. */
static void cop_find_disturbed(cop_sweep *sw, int slab)
{
    cop_spans *spans = &sw->disturbed[slab & (COP_SLOTS - 1)];
    const int margin = COP_DIM == 3 ? COP_SPAN_MARGIN : 0;
    cop_fill_spans(spans, COP_SPAN_ENDLESS, -COP_SPAN_ENDLESS);
    if (cop_distance_outside(slab, sw->cells[COP_LAST_AXIS]) > (COP_DIM > 1 ? COP_SPAN_MARGIN : 0))
        return;
    for (int j = -margin; j < cop_row_count(sw) + margin; j++)
        cop_find_row_span(cop_cursor_at(sw, 0, j, slab), &spans->first[COP_SPAN_ORIGIN + j],
                          &spans->end[COP_SPAN_ORIGIN + j]);
}

/* A slab's spans depend on the disturbed cells this many slabs away. */
enum { COP_SPAN_REACH = 7 };

/* Sets the spans of a slab. They suit the widest stage, and serve the later ones too. */
COP_STAGE void cop_find_spans(cop_sweep *restrict sw, int slab)
{
    enum { FIRST = COP_DIM == 3 ? COP_SPAN_ORIGIN / 2 : 0, END = COP_SPAN_ROWS - FIRST };
    const cop_reach shape = {3, sw->mean_weight != 0 ? 4 : 3};
    cop_find_disturbed(sw, slab + COP_SPAN_REACH);
    cop_spans stirred;
    cop_fill_spans(&stirred, COP_SPAN_ENDLESS, -COP_SPAN_ENDLESS);
    for (int z = -shape.arm - shape.slack; z <= shape.arm + shape.slack; z++) {
        const cop_spans *other = &sw->disturbed[(slab + z) & (COP_SLOTS - 1)];
        for (int y = -cop_row_halo(shape); y <= cop_row_halo(shape); y++) {
            const int16_t reach = (int16_t)cop_reach_at(shape, abs(y), abs(z));
            if (reach < 0)
                continue;
            for (int n = FIRST; n < END; n++) {
                const int16_t first = (int16_t)(other->first[n + y] - reach);
                const int16_t end = (int16_t)(other->end[n + y] + reach);
                stirred.first[n] = first < stirred.first[n] ? first : stirred.first[n];
                stirred.end[n] = end > stirred.end[n] ? end : stirred.end[n];
            }
        }
    }
    sw->stirred[slab & (COP_SLOTS - 1)] = stirred;
}

/* Before a sweep that first wants the spans of slab `first`. */
static void cop_start_spans(cop_sweep *sw, int first)
{
    for (int n = 1; n <= COP_SLOTS; n++) {
        cop_fill_spans(&sw->stirred[n - 1], -COP_SPAN_ENDLESS, COP_SPAN_ENDLESS);
        if (sw->skips_still)
            cop_find_disturbed(sw, first + COP_SPAN_REACH - n);
    }
}

#endif
