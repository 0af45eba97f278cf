/* The kernels that treat each cell by itself: conversions, admissibility, speeds and sources. */
#ifndef COP_INTEGRATORS_KERNEL_CELLS_H
#define COP_INTEGRATORS_KERNEL_CELLS_H

#include "integrators/kernel/law.h"
#include "integrators/step.h"

/* How many of `count` cells the vector that starts at cell i holds. */
COP_INLINE int cop_lanes_from(size_t i, size_t count)
{
    return count - i < COP_LANES ? (int)(count - i) : COP_LANES;
}

COP_INLINE void cop_load_cells(const cop_law *eq, const double *from, ptrdiff_t stride, int lanes,
                               cop_whole_state u)
{
    COP_FOR_WHOLE (eq, v)
        u[v] = cop_load_some(from + v * stride, lanes);
}

COP_INLINE void cop_convert_cells(const cop_equations *equations, bool primitive,
                                  const double *from, double *to, ptrdiff_t stride, size_t count)
{
    const cop_law eq = cop_law_of(equations);
    for (size_t i = 0; i < count; i += COP_LANES) {
        cop_whole_state given, wanted;
        cop_load_cells(&eq, from + i, stride, cop_lanes_from(i, count), given);
        if (primitive)
            cop_to_primitive(&eq, given, wanted);
        else
            cop_to_conserved(&eq, given, wanted);
        COP_FOR_WHOLE (&eq, v)
            cop_store_some(to + v * stride + i, wanted[v] + 0.0, cop_lanes_from(i, count));
    }
}

static void cop_cells_to_conserved(const cop_equations *equations, const double *primitive,
                                   double *conserved, ptrdiff_t stride, size_t count)
{
    cop_convert_cells(equations, false, primitive, conserved, stride, count);
}

static void cop_cells_to_primitive(const cop_equations *equations, const double *conserved,
                                   double *primitive, ptrdiff_t stride, size_t count)
{
    cop_convert_cells(equations, true, conserved, primitive, stride, count);
}

static bool cop_cells_admissible(const cop_equations *equations, const double *conserved,
                                 ptrdiff_t stride, size_t count, bool *verdicts)
{
    const cop_law eq = cop_law_of(equations);
    bool all = true;
    for (size_t i = 0; i < count; i += COP_LANES) {
        cop_whole_state u;
        cop_load_cells(&eq, conserved + i, stride, cop_lanes_from(i, count), u);
        cop_mask good = cop_is_sound(&eq, u);
        COP_FOR_SCALARS (&eq, v)
            good &= cop_is_in_bounds(u[v], u[0]);
        all &= cop_all(good);
        for (int lane = 0; verdicts && lane < cop_lanes_from(i, count); lane++)
            verdicts[i + lane] = cop_bits(good) >> lane & 1;
    }
    return all;
}

static void cop_cells_sound_speeds(const cop_equations *equations, const double *conserved,
                                   ptrdiff_t stride, size_t count, double *speeds)
{
    const cop_law eq = cop_law_of(equations);
    for (size_t i = 0; i < count; i += COP_LANES) {
        cop_whole_state u, w;
        cop_vec drift[COP_DIM];
        cop_load_cells(&eq, conserved + i, stride, cop_lanes_from(i, count), u);
        system_to_primitive(&eq.constants, u, w);
        cop_store_some(speeds + i, system_speeds(&eq.constants, w, drift),
                       cop_lanes_from(i, count));
    }
}

static void cop_cells_add_source(const cop_equations *equations, const double *conserved,
                                 double *rate, ptrdiff_t stride, size_t count)
{
    const cop_law eq = cop_law_of(equations);
    for (size_t i = 0; i < count; i += COP_LANES) {
        const int lanes = cop_lanes_from(i, count);
        cop_whole_state u, source, sum;
        cop_load_cells(&eq, conserved + i, stride, lanes, u);
        cop_load_cells(&eq, rate + i, stride, lanes, sum);
        cop_own_source(&eq, u, source);
        COP_FOR_WHOLE (&eq, v)
            cop_store_some(rate + v * stride + i, sum[v] + source[v], lanes);
    }
}

static void cop_cells_add_force(const cop_equations *equations, const double *acceleration,
                                const double *conserved, double *rate, ptrdiff_t stride,
                                size_t count)
{
    const cop_law eq = cop_law_of(equations);
    for (size_t i = 0; i < count; i += COP_LANES) {
        const int lanes = cop_lanes_from(i, count);
        cop_whole_state u, sum;
        cop_vec g[COP_DIM];
        COP_FOR_AXES (a)
            g[a] = cop_load_some(acceleration + a * stride + i, lanes);
        cop_load_cells(&eq, conserved + i, stride, lanes, u);
        cop_load_cells(&eq, rate + i, stride, lanes, sum);
        cop_add_force(&eq, g, u, 1, sum);
        COP_FOR_OWN (v)
            cop_store_some(rate + v * stride + i, sum[v], lanes);
    }
}

COP_INLINE double cop_largest_lane(cop_vec x)
{
    double largest = 0;
    for (int lane = 0; lane < COP_LANES; lane++)
        largest = COP_LANE(x, lane) > largest ? COP_LANE(x, lane) : largest;
    return largest;
}

static bool cop_survey_law(const cop_equations *equations, const double *conserved,
                           ptrdiff_t stride, size_t count, const double width[3],
                           cop_signals *signals)
{
    const cop_law eq = cop_law_of(equations);
    cop_vec speed[COP_DIM], per_width[COP_DIM], sum_rate = cop_splat(signals->sum_rate);
    COP_FOR_AXES (a) {
        speed[a] = cop_splat(signals->speed[a]);
        per_width[a] = cop_splat(1 / width[a]);
    }
    cop_vec per_diagonal = cop_sqrt(cop_dot(COP_DIM, per_width, per_width));
    bool all = true;
    for (size_t i = 0; i < count; i += COP_LANES) {
        cop_state u, w;
        const int lanes = cop_lanes_from(i, count);
        COP_FOR_OWN (v)
            u[v] = cop_load_some(conserved + v * stride + i, lanes);
        cop_mask good = cop_is_sound(&eq, u);
        COP_FOR_SCALARS (&eq, v)
            good &= 0 * cop_load_some(conserved + v * stride + i, lanes) == 0;
        all &= cop_all(good);
        system_to_primitive(&eq.constants, u, w);
        cop_vec drift[COP_DIM], sound = system_speeds(&eq.constants, w, drift);
        COP_FOR_AXES (a) {
            drift[a] = cop_abs(drift[a]);
            speed[a] = cop_max(drift[a] + sound, speed[a]);
        }
        cop_vec rate = cop_fma(sound, per_diagonal, cop_dot(COP_DIM, drift, per_width));
        sum_rate = cop_max(rate, sum_rate);
    }
    COP_FOR_AXES (a)
        signals->speed[a] = cop_largest_lane(speed[a]);
    signals->sum_rate = cop_largest_lane(sum_rate);
    return all;
}

#endif
