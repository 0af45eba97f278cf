/* The kernels that treat each cell by itself: conversions, admissibility and signal speeds. */
#ifndef COP_INTEGRATORS_KERNEL_CELLS_H
#define COP_INTEGRATORS_KERNEL_CELLS_H

#include "integrators/kernel/law.h"
#include "integrators/step.h"

/* How many of `count` cells the vector that starts at cell i holds. */
COP_INLINE int lanes_from(size_t i, size_t count)
{
    return count - i < COP_LANES ? (int)(count - i) : COP_LANES;
}

COP_INLINE void load_cells(const law *eq, const double *from, ptrdiff_t stride, int lanes, state u)
{
    FOR_VARS (eq, v)
        u[v] = cop_load_some(from + v * stride, lanes);
}

COP_INLINE void convert_cells(const cop_equations *equations, bool primitive, const double *from,
                              double *to, ptrdiff_t stride, size_t count)
{
    const law eq = law_of(equations);
    for (size_t i = 0; i < count; i += COP_LANES) {
        state given, wanted;
        load_cells(&eq, from + i, stride, lanes_from(i, count), given);
        if (primitive)
            to_primitive(&eq, given, wanted);
        else
            to_conserved(&eq, given, wanted);
        FOR_VARS (&eq, v)
            cop_store_some(to + v * stride + i, wanted[v] + 0.0, lanes_from(i, count));
    }
}

static void cells_to_conserved(const cop_equations *equations, const double *primitive,
                               double *conserved, ptrdiff_t stride, size_t count)
{
    convert_cells(equations, false, primitive, conserved, stride, count);
}

static void cells_to_primitive(const cop_equations *equations, const double *conserved,
                               double *primitive, ptrdiff_t stride, size_t count)
{
    convert_cells(equations, true, conserved, primitive, stride, count);
}

static bool cells_admissible(const cop_equations *equations, const double *conserved,
                             ptrdiff_t stride, size_t count, bool *verdicts)
{
    const law eq = law_of(equations);
    bool all = true;
    for (size_t i = 0; i < count; i += COP_LANES) {
        state u;
        load_cells(&eq, conserved + i, stride, lanes_from(i, count), u);
        cop_mask good = is_finite(&eq, u) & is_admissible(&eq, u) & scalars_in_bounds(&eq, u);
        all &= cop_all(good);
        for (int lane = 0; verdicts && lane < lanes_from(i, count); lane++)
            verdicts[i + lane] = cop_bits(good) >> lane & 1;
    }
    return all;
}

COP_INLINE double largest_lane(cop_vec x)
{
    double largest = 0;
    for (int lane = 0; lane < COP_LANES; lane++)
        largest = COP_LANE(x, lane) > largest ? COP_LANE(x, lane) : largest;
    return largest;
}

static bool survey_cells(const cop_equations *equations, const double *conserved, ptrdiff_t stride,
                         size_t count, const double width[3], cop_signals *signals)
{
    const law eq = law_of(equations);
    cop_vec speed[COP_DIM], per_width[COP_DIM], sum_rate = cop_splat(signals->sum_rate);
    FOR_AXES (a) {
        speed[a] = cop_splat(signals->speed[a]);
        per_width[a] = cop_splat(1 / width[a]);
    }
    cop_vec per_diagonal = cop_sqrt(cop_dot(COP_DIM, per_width, per_width));
    bool all = true;
    for (size_t i = 0; i < count; i += COP_LANES) {
        state u, w;
        load_cells(&eq, conserved + i, stride, lanes_from(i, count), u);
        all &= cop_all(is_finite(&eq, u) & is_admissible(&eq, u));
        system_to_primitive(&eq.constants, u, w);
        cop_vec drift[COP_DIM], sound = system_speeds(&eq.constants, w, drift);
        FOR_AXES (a) {
            drift[a] = cop_abs(drift[a]);
            speed[a] = cop_max(drift[a] + sound, speed[a]);
        }
        cop_vec rate = cop_fma(sound, per_diagonal, cop_dot(COP_DIM, drift, per_width));
        sum_rate = cop_max(rate, sum_rate);
    }
    FOR_AXES (a)
        signals->speed[a] = largest_lane(speed[a]);
    signals->sum_rate = largest_lane(sum_rate);
    return all;
}

#endif
