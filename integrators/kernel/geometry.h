/* What cylindrical and spherical geometry change. With m the power of the radius, the law is
 *
 *     U_t + r^-m (r^m F)_r + G_z = m P / r,
 *
 * where P is the hoop stress in the radial momentum's place, and 0 elsewhere. A cell holds the mean
 * of r^m U over that of r^m. The stress goes through the step beside the radial flux, as the
 * variable COP_HOOP of its rings. Every term is grouped so that it is exactly 0 in uniform gas that
 * does not move along r. Without COP_HAS_GEOMETRY all of this compiles to nothing. */
#ifndef COP_INTEGRATORS_KERNEL_GEOMETRY_H
#define COP_INTEGRATORS_KERNEL_GEOMETRY_H

#include "integrators/kernel/cold.h"

/* Whether x is a radius. In 1D one kernel serves every geometry. */
COP_INLINE bool cop_is_curved(const cop_step *step)
{
    return COP_CURVED && step->metric.geometry != COP_CARTESIAN;
}

/* The weight of the cell n from a face's lower one in the central flux of sixth order. */
static inline double cop_central_weight(int n)
{
    return n < -2 || n > 3 ? 0 : (const double[]){1, -8, 37, 37, -8, 1}[n + 2] / 60;
}

/* The weight of the cell n from column 0 in the central flux through the upper or lower face, times
 * its area. The weights are those of cop_stencil_value. */
static inline double cop_weight_in_face(cop_metric metric, int side, int n)
{
    const double area = cop_area_of(metric, side);
    double own = 0, rest = area;
    for (int k = -2; k <= 3 && area > 0; k++) {
        const double power = cop_radial_power(metric.geometry, cop_radius_of(metric, k + side - 1));
        rest -= cop_central_weight(k) * power;
        own += k + side - 1 == n ? cop_central_weight(k) * power : 0;
    }
    return own + (n == side - 1 || n == side ? rest / 2 : 0);
}

/* Beside the axis, r^-m (r^m P)_r - m P / r lets short waves grow. So there the source takes the
 * stress from seven cells, with these weights, which leave the plain central difference of P. */
static inline double cop_weight_near_axis(cop_metric metric, int n)
{
    const double r = cop_radius_of(metric, 0);
    const double plain = cop_central_weight(n) - cop_central_weight(n + 1) +
                         (n == 1 || n == -1 ? n * cop_centroid_shift(metric, 0) / (2 * r) : 0);
    return (cop_weight_in_face(metric, 1, n) - cop_weight_in_face(metric, 0, n) -
            cop_volume_of(metric, 0) * plain) /
           (cop_area_of(metric, 1) - cop_area_of(metric, 0));
}

/* The first cell's volume and closed face suit fluxes that are odd in r. The radial momentum's
 * F - P is even, and grows as r^2. This share of it, added to the stress, makes that exact too. */
static inline double cop_share_on_axis(cop_metric metric)
{
    const double missing = 1.0 / 24 - metric.mean_weight;
    return metric.geometry == COP_SPHERICAL ? 7.0 / 55
                                            : 4 * missing * (1 - 6 * missing) / (1 - 12 * missing);
}

#ifdef COP_HAS_GEOMETRY
/* Works out the factors for the columns of the sweep's box and its halo. */
static void cop_measure_box(cop_sweep *sw)
{
    const cop_metric metric = cop_metric_from(sw->step->metric, sw->box.lo[0]);
    for (int i = -COP_MEASURED_HALO; i < sw->cells[0] + COP_MEASURED_HALO; i++) {
        const double r = cop_radius_of(metric, i), power = cop_radial_power(metric.geometry, r);
        const double area = cop_area_of(metric, i + 1), per_volume = 1 / cop_volume_of(metric, i);
        const int n = COP_COLUMN_MARGIN + i;
        sw->column[COP_POWER][n] = power;
        sw->column[COP_PER_POWER][n] = 1 / power;
        sw->column[COP_SPREAD][n] = metric.geometry == COP_CARTESIAN ? 0 : metric.geometry / r;
        sw->column[COP_PER_AREA][n] = area > 0.5 ? 1 / area : 0;
        sw->column[COP_OPENING][n] = cop_area_of(metric, i) * per_volume;
        sw->column[COP_OPENING + 1][n] = area * per_volume;
    }
    sw->near_axis = metric.inner == 0 ? (int)metric.geometry - metric.first : 0;
    for (int i = cop_max_int(0, -metric.first); i < sw->near_axis; i++)
        for (int n = -3; n <= 3; n++)
            sw->axis_weight[metric.first + i][n + 3] =
                cop_weight_near_axis(cop_metric_from(metric, i), n);
}
#else
#define cop_measure_box(sw) ((void)0)
#endif

/* One of those factors, in the columns n from the cursor's. */
COP_INLINE cop_vec cop_column_factor(cop_cursor at, int factor, int n)
{
    return cop_load(&at.sweep->column[factor][COP_COLUMN_MARGIN + at.i + at.di + n]);
}

/* The area of a cell's lower or upper face, times its width, over its volume. */
COP_INLINE cop_vec cop_opening(cop_cursor at, int axis, int side)
{
    return COP_CURVED && axis == 0 ? cop_column_factor(at, COP_OPENING + side, 0) : cop_splat(1.0);
}

/* Stores the hoop stress that goes with the fluxes in the rings from `fluxes` on. */
COP_INLINE void cop_put_hoop(cop_cursor at, int fluxes, cop_vec stress)
{
    if (COP_CURVED)
        cop_ring_put(at, fluxes, COP_HOOP, stress);
}

COP_INLINE cop_vec cop_get_hoop(cop_cursor at, int fluxes)
{
    return COP_CURVED ? cop_ring_get(at, fluxes, COP_HOOP) : cop_splat(0.0);
}

/* The stress in the source, which is its plain mean over a cell, from the weighted means. */
COP_INLINE cop_vec cop_plain_hoop(cop_cursor at, int fluxes)
{
    return cop_fma(-at.sweep->step->metric.mean_weight * cop_column_factor(at, COP_SPREAD, 0),
                   cop_twice_delta3(at, 0, fluxes, COP_HOOP), cop_get_hoop(at, fluxes));
}

/* Adds -dt m (F - P) / r, for the fluxes in the rings from `fluxes` on. */
COP_INLINE void cop_add_spreading(cop_cursor at, int fluxes, cop_vec hoop, cop_state rate)
{
    const cop_vec weight = -at.sweep->lambda[0] * cop_column_factor(at, COP_SPREAD, 0);
    COP_FOR_VARS (v) {
        const cop_vec flux = cop_ring_get(at, fluxes, v);
        rate[v] = cop_fma(weight, v == COP_RADIAL ? flux - hoop : flux, rate[v]);
    }
}

/* With that, turns `weight` times the difference of F between the cells `reach` away into the same
 * of r^m F, over r^m. The mean of a radial flux has a part in 1/r, which only this one follows. */
COP_INLINE void cop_weigh_difference(cop_cursor at, int fluxes, int reach, cop_vec weight,
                                     cop_state rate)
{
    COP_EACH (side, 2) {
        const int n = side ? reach : -reach;
        const cop_vec excess = cop_fma(cop_column_factor(at, COP_POWER, n),
                                       cop_column_factor(at, COP_PER_POWER, 0), -1.0);
        const cop_vec factor = (side ? weight : -weight) * excess;
        COP_FOR_VARS (v)
            rate[v] =
                cop_fma(factor, cop_ring_beside(at, 0, n, fluxes, v) - cop_ring_get(at, fluxes, v),
                        rate[v]);
    }
}

/* Adds geometry's part to a rate that has `weight` times cop_twice_delta3 of these fluxes. */
COP_INLINE void cop_curve_three_points(cop_cursor at, int fluxes, cop_vec weight, cop_state rate)
{
    if (COP_CURVED && at.sweep->step->metric.mean_weight != 0)
        cop_weigh_difference(at, fluxes, 1, weight, rate);
    if (COP_CURVED)
        cop_add_spreading(at, fluxes, cop_get_hoop(at, fluxes), rate);
}

/* The same for cop_twelve_delta5 of F(U). */
COP_INLINE void cop_curve_five_points(cop_cursor at, cop_vec weight, cop_state rate)
{
    if (!COP_CURVED)
        return;
    cop_weigh_difference(at, COP_RING_F, 1, 8 * weight, rate);
    cop_weigh_difference(at, COP_RING_F, 2, -weight, rate);
    cop_add_spreading(at, COP_RING_F, cop_plain_hoop(at, COP_RING_F), rate);
}

/* What linear stencils and scalars take at the upper face for the cell n from the cursor. Along the
 * radius that is r^m times the value over the face's area, less a multiple of r^m that any stencil
 * would reconstruct exactly. So uniform data stay uniform, and the flux comes out per area. */
COP_INLINE cop_vec cop_stencil_value(cop_cursor at, int axis, int n, int ring, int v)
{
    const cop_vec value = cop_ring_beside(at, axis, n, ring, v);
    if (!COP_CURVED || axis != 0)
        return value;
    const cop_vec middle = 0.5 * (cop_ring_get(at, ring, v) + cop_ring_beside(at, 0, 1, ring, v));
    return cop_fma(cop_column_factor(at, COP_POWER, n) * cop_column_factor(at, COP_PER_AREA, 0),
                   value - middle, middle);
}

/* The jump in those values between the cells n and n + 1. */
COP_INLINE cop_vec cop_stencil_jump(cop_cursor at, int axis, int n, int ring, int v)
{
    return cop_stencil_value(at, axis, n + 1, ring, v) - cop_stencil_value(at, axis, n, ring, v);
}

/* The jump that WENO takes of the system's own variables, which has no factor r^m. Its stencils are
 * exact for parabolas, such as the energy of gas that moves as r, but not for r times those. */
COP_INLINE cop_vec cop_field_jump(cop_cursor at, int axis, int n, int ring, int v)
{
    return cop_is_curved(at.sweep->step) ? cop_jump(at, axis, n, ring, v)
                                         : cop_stencil_jump(at, axis, n, ring, v);
}

/* The numerical flux of r^m F, per area, is that of F less this times the slope of F. */
COP_INLINE cop_vec cop_face_tilt(cop_cursor at, int axis)
{
    if (!COP_CURVED || axis != 0)
        return cop_splat(0.0);
    return (cop_column_factor(at, COP_POWER, 1) - cop_column_factor(at, COP_POWER, 0)) *
           cop_column_factor(at, COP_PER_AREA, 0) * (1.0 / 12);
}

/* The width times the divergence along an axis, less the source, of variable v's fluxes. */
COP_INLINE cop_vec cop_outflow(cop_cursor at, int axis, int v, cop_vec lower, cop_vec upper,
                               cop_vec hoop)
{
    if (!COP_CURVED || axis != 0)
        return upper - lower;
    if (v == COP_RADIAL) {
        lower -= hoop;
        upper -= hoop;
    }
    return cop_opening(at, 0, 1) * upper - cop_opening(at, 0, 0) * lower;
}

/* Whether uniform gas in this state stays as it is. */
COP_INLINE cop_mask cop_keeps_its_radius(const cop_step *step, cop_vec radial_momentum)
{
    return (cop_is_curved(step) ? radial_momentum : cop_splat(0.0)) == 0;
}

/* The viscosity's stress, which leaves no force on a momentum that grows as r. */
COP_INLINE cop_vec cop_viscous_hoop(cop_cursor at)
{
    return cop_coldness(at, COP_VISCOSITY) * cop_column_factor(at, COP_SPREAD, 0) *
           cop_ring_get(at, COP_RING_U, COP_RADIAL) * (-1.0 / at.sweep->step->metric.geometry);
}

/* Puts the stress of the step's source beside the numerical fluxes. */
COP_STAGE void cop_settle_hoop(const cop_sweep *restrict sw, int slab)
{
    COP_FOR_REGION (at, sw, ((cop_reach){0, 0}), slab) {
        cop_put_hoop(at, COP_RING_FACE, cop_plain_hoop(at, COP_RING_AVERAGE));
        const int first = sw->step->metric.first + sw->box.lo[0] + at.i;
        for (int i = cop_max_int(0, -first); i < COP_LANES && at.i + i < sw->near_axis; i++) {
            const double *stress = cop_ring_address(at, COP_RING_AVERAGE, COP_HOOP) + i;
            double change = 0;
            for (int n = -3; n <= 3; n++)
                change += sw->axis_weight[first + i][n + 3] * (stress[n] - stress[0]);
            if (first + i == 0)
                change += cop_share_on_axis(sw->step->metric) *
                          (cop_ring_address(at, COP_RING_AVERAGE, COP_RADIAL)[i] - stress[0]);
            cop_ring_address(at, COP_RING_FACE, COP_HOOP)[i] = stress[0] + change;
        }
        if (cop_is_curved(sw->step))
            cop_put_hoop(at, COP_RING_FACE, cop_get_hoop(at, COP_RING_FACE) + cop_viscous_hoop(at));
        if (sw->keeps_still)
            cop_put_hoop(at, COP_RING_FACE,
                         cop_select(cop_ring_get(at, COP_RING_SHOCK, 0) < 0,
                                    cop_get_hoop(at, sw->plain_flux),
                                    cop_get_hoop(at, COP_RING_FACE)));
    }
}

#endif
