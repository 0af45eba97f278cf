/* The shape of space. Outside Cartesian geometry x is the radius, and a column of cells stands for
 * its whole revolution. All areas and volumes in the program come from here. */
#ifndef COP_BASE_GEOMETRY_H
#define COP_BASE_GEOMETRY_H

#include <math.h>

/* Each is the power of the radius in an area. */
typedef enum { COP_CARTESIAN, COP_CYLINDRICAL, COP_SPHERICAL } cop_geometry;

static inline const char *cop_geometry_name(cop_geometry geometry)
{
    return (const char *[]){"cartesian", "cylindrical", "spherical"}[geometry];
}

/* The columns of one level, with lengths in units of their width. All zeros is Cartesian. */
typedef struct {
    cop_geometry geometry;
    int first;          /* the column that counts as 0, among those of the domain */
    double inner;       /* the radius at which the domain starts: 0, or at least 1 */
    double mean_weight; /* c of the level's cell means; 0 for point values */
} cop_metric;

/* The same columns, counted from `column`. */
static inline cop_metric cop_metric_from(cop_metric metric, int column)
{
    metric.first += column;
    return metric;
}

static inline double cop_radial_power(cop_geometry geometry, double r)
{
    return geometry == COP_CARTESIAN ? 1 : geometry == COP_CYLINDRICAL ? r : r * r;
}

/* The radius of a column's centre. It is negative beyond the axis, but the ghosts of a domain that
 * starts elsewhere stop short of the axis. */
static inline double cop_radius_of(cop_metric metric, int column)
{
    const double r = metric.inner + (metric.first + column + 0.5);
    return metric.inner > 0 && r < 0.5 ? 0.5 : r;
}

/* The area of a column's lower face, over that of the unit radius. It is the numerical flux of the
 * radius's power, f - f''/24, which leaves nothing to a face on the axis. */
static inline double cop_area_of(cop_metric metric, int column)
{
    const double r = fabs(metric.inner + (metric.first + column));
    const double area =
        cop_radial_power(metric.geometry, r) - (metric.geometry == COP_SPHERICAL ? 1.0 / 12 : 0);
    return area > 0 ? area : 0;
}

/* A column's volume, likewise. On a cylinder's axis the numerical flux of r F is not 0 but
 * (c - 1/24) (r F)'', and the first column takes that in by being so much smaller. A column is
 * still exactly as large as its children together. */
static inline double cop_volume_of(cop_metric metric, int column)
{
    const double r = fabs(cop_radius_of(metric, column));
    if (metric.geometry == COP_CYLINDRICAL && metric.inner == 0 && r < 1)
        return r + (metric.mean_weight - 1.0 / 24);
    return cop_radial_power(metric.geometry, r);
}

/* The area of a column's lower or upper face, over its volume. */
static inline double cop_opening_of(cop_metric metric, int column, int side)
{
    return cop_area_of(metric, column + side) / cop_volume_of(metric, column);
}

/* What turns such a volume into the measure of the revolution, per width^dim. */
static inline double cop_revolution(cop_geometry geometry, double width)
{
    const double half_turn = 3.14159265358979323846;
    return geometry == COP_CARTESIAN ? 1
                                     : 2 * geometry * half_turn * cop_radial_power(geometry, width);
}

/* The mean of values a and b in the columns 2 n and 2 n + 1 is their plain mean, and this much of
 * b - a. */
static inline double cop_tilt_of_pair(cop_metric metric, int n)
{
    const double inner = cop_volume_of(metric, 2 * n), outer = cop_volume_of(metric, 2 * n + 1);
    return 0.5 * (outer - inner) / (outer + inner);
}

/* How far outward of a column's centre the points lie, on average, whose mean it holds. */
static inline double cop_centroid_shift(cop_metric metric, int column)
{
    return metric.geometry == COP_CARTESIAN
               ? 0
               : 2 * metric.geometry * metric.mean_weight / cop_radius_of(metric, column);
}

#endif
