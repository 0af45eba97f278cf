/* Points and distances in the domain. */
#ifndef COP_PROBLEMS_GEOMETRY_H
#define COP_PROBLEMS_GEOMETRY_H

#include "problems/problem.h"

#include <math.h>

/* The dimension of the space that the run stands for, in which a front from a point is a sphere. */
static inline int cop_space_dimension(const cop_setup *setup)
{
    return setup->dim + (int)setup->equations->geometry;
}

static inline double cop_domain_length(const cop_setup *setup, int axis)
{
    return setup->domain.upper[axis] - setup->domain.lower[axis];
}

static inline double cop_domain_middle(const cop_setup *setup, int axis)
{
    return 0.5 * (setup->domain.lower[axis] + setup->domain.upper[axis]);
}

/* A distance along `axis`, shortened to the nearest periodic image if the axis has any. */
static inline double cop_nearest_image(const cop_setup *setup, int axis, double distance)
{
    return setup->periodic[axis] ? remainder(distance, cop_domain_length(setup, axis)) : distance;
}

/* Whether position <= edge. Cell centres may lie exactly on an edge of the initial data; they all
 * count as before it, whichever way their coordinates were rounded. */
static inline bool cop_is_before(double position, double edge)
{
    return position <= edge + 1e-12 * fabs(edge);
}

/* The length of a vector, with the same bits for any order and signs of its components. */
double cop_norm(const double vector[3]);

/* Copies the list problem.<key> into `vector`, with 0 along the axes that the run lacks. A missing
 * z is 0, and spare numbers are ignored, so that one input serves all dimensions. */
bool cop_read_vector(const cop_setup *setup, const char *key, const cop_reals *list,
                     double vector[3], cop_error *error);

/* The same for a position: `auto` (an empty list), or a missing z, is the domain's middle. */
bool cop_read_point(const cop_setup *setup, const char *key, const cop_reals *list, double point[3],
                    cop_error *error);

#endif
