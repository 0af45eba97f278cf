/* How far the scheme's errors in the equilibrium also apply to the flow. */
#ifndef COP_SIM_LIKENESS_H
#define COP_SIM_LIKENESS_H

#include "src/input/config.h"

/* Doubles of scratch for a box. */
size_t cop_likeness_scratch_size(const cop_config *config, cop_box box);

/* A number for each cell of a box: 1 where the flow is the equilibrium with a small departure that
 * is smoother than the equilibrium itself, falling to 0 where either ceases to hold. Reads two more
 * layers of `state` and `steady`. The result lies in `scratch`, and is counted like those two. */
cop_field cop_find_likeness(const cop_config *config, cop_field state, cop_field steady,
                            cop_box box, double *scratch);

/* The lesser of those beside a face, which is named by the cell above it. */
static inline double cop_likeness_at_face(cop_field likeness, int axis, const int face[3])
{
    const double *above = cop_field_from(likeness, face).data,
                 *below = above - cop_field_step(likeness, axis);
    return *above < *below ? *above : *below;
}

#endif
