#include "src/sim/likeness.h"

#include "amr/transfer.h"
#include "base/vec.h"

/* Each is the largest among a cell's variables, relative to the equilibrium's values. A bend is a
 * second difference. */
enum { DEPARTURE, ITS_BEND, STEADY_BEND, LIKENESS, MEASURES };

size_t cop_likeness_scratch_size(const cop_config *config, cop_box box)
{
    return MEASURES * cop_box_cells(cop_box_grow(box, config->grid.dim, 1));
}

COP_INLINE cop_vec bend(const double *values, ptrdiff_t step, int count)
{
    return (cop_load_some(values - step, count) + cop_load_some(values + step, count)) -
           2 * cop_load_some(values, count);
}

/* The fields are counted from the first of `count` cells, whose sound speeds are in `out`. */
COP_INLINE void measure(const cop_equations *equations, cop_field state, cop_field steady,
                        int count, cop_field out)
{
    const cop_vec momentum =
        cop_abs(cop_load_some(steady.data, count)) * cop_load_some(out.data, count);
    cop_vec largest[LIKENESS] = {0};
    for (int v = 0; v < equations->nvar - equations->carried; v++) {
        const double *u = state.data + v * state.var, *e = steady.data + v * steady.var;
        const bool *odd = equations->variable[v].odd;
        cop_vec size = cop_abs(cop_load_some(e, count)), own[LIKENESS] = {0};
        if (odd[0] || odd[1] || odd[2])
            size += momentum;
        own[DEPARTURE] = cop_abs(cop_load_some(u, count) - cop_load_some(e, count));
        for (int a = 0; a < equations->dim; a++) {
            const cop_vec of_steady = bend(e,
                                           a == 0   ? 1
                                           : a == 1 ? steady.row
                                                    : steady.plane,
                                           count);
            const cop_vec of_state = bend(u, cop_field_step(state, a), count);
            own[ITS_BEND] = cop_max(own[ITS_BEND], cop_abs(of_state - of_steady));
            own[STEADY_BEND] = cop_max(own[STEADY_BEND], cop_abs(of_steady));
        }
        const cop_vec per_size = cop_select(size > 0, 1 / size, 0.0);
        COP_EACH (m, LIKENESS)
            largest[m] = cop_max(largest[m], own[m] * per_size);
    }
    COP_EACH (m, LIKENESS)
        cop_store_some(out.data + m * out.var, largest[m], count);
}

/* The largest of a measure in some cells and their face neighbours. */
COP_INLINE cop_vec largest_nearby(cop_field measures, int which, int dim, int count)
{
    const double *here = measures.data + which * measures.var;
    const ptrdiff_t step[3] = {1, measures.row, measures.plane};
    cop_vec largest = cop_load_some(here, count);
    for (int a = 0; a < dim; a++)
        largest = cop_max(largest, cop_max(cop_load_some(here - step[a], count),
                                           cop_load_some(here + step[a], count)));
    return largest;
}

COP_INLINE void judge(cop_field measures, int dim, int count)
{
    const double least_bend = 1e-7; /* so that round-off on a straight profile is no departure */
    const cop_vec ratio =
        cop_max(cop_load_some(measures.data + DEPARTURE * measures.var, count),
                largest_nearby(measures, ITS_BEND, dim, count) /
                    (largest_nearby(measures, STEADY_BEND, dim, count) + least_bend));
    const cop_vec likeness = cop_select(ratio < 0.25, cop_min(2 - 8 * ratio, cop_splat(1)), 0.0);
    cop_store_some(measures.data + LIKENESS * measures.var, likeness, count);
}

cop_field cop_find_likeness(const cop_config *config, cop_field state, cop_field steady,
                            cop_box box, double *scratch)
{
    const cop_box wide = cop_box_grow(box, config->grid.dim, 1);
    cop_field measures = cop_field_from(cop_box_field(scratch, wide),
                                        (int[]){-wide.lo[0], -wide.lo[1], -wide.lo[2]});
    COP_FOR_ROWS (wide, j, k) {
        config->kernels->sound_speeds(&config->equations, cop_field_at(steady, 0, wide.lo[0], j, k),
                                      steady.var, (size_t)cop_box_extent(wide, 0),
                                      cop_field_at(measures, 0, wide.lo[0], j, k));
        for (int cell[3] = {wide.lo[0], j, k}; cell[0] < wide.hi[0]; cell[0] += COP_LANES)
            measure(&config->equations, cop_field_from(state, cell), cop_field_from(steady, cell),
                    wide.hi[0] - cell[0], cop_field_from(measures, cell));
    }
    COP_FOR_ROWS (box, j, k)
        for (int cell[3] = {box.lo[0], j, k}; cell[0] < box.hi[0]; cell[0] += COP_LANES)
            judge(cop_field_from(measures, cell), config->grid.dim, box.hi[0] - cell[0]);
    measures.data += LIKENESS * measures.var;
    return measures;
}
