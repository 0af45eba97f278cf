/* Linear combinations of the six cells around a face. Each is grouped so that mirrored data give
 * mirrored bits, and uniform data their own value or 0. */
#ifndef COP_INTEGRATORS_KERNEL_STENCILS_H
#define COP_INTEGRATORS_KERNEL_STENCILS_H

#include "integrators/kernel/geometry.h"

/* The sum of the two cells beside the upper face, as they are. */
COP_INLINE cop_vec cop_face_sum(cop_cursor at, int axis, int ring, int v)
{
    return cop_ring_get(at, ring, v) + cop_ring_beside(at, axis, 1, ring, v);
}

/* The sum, and the difference, of the two cells that lie `n` cells from the upper face. */
COP_INLINE cop_vec cop_pair_sum(cop_cursor at, int axis, int n, int ring, int v)
{
    return cop_stencil_value(at, axis, -n, ring, v) + cop_stencil_value(at, axis, 1 + n, ring, v);
}

COP_INLINE cop_vec cop_pair_difference(cop_cursor at, int axis, int n, int ring, int v)
{
    return cop_stencil_value(at, axis, 1 + n, ring, v) - cop_stencil_value(at, axis, -n, ring, v);
}

/* The central numerical fluxes of fourth and of sixth order. */
COP_INLINE cop_vec cop_central_fourth(cop_cursor at, int axis, int ring, int v)
{
    const cop_vec inner = cop_pair_sum(at, axis, 0, ring, v);
    return cop_fma(1.0 / 12, inner - cop_pair_sum(at, axis, 1, ring, v), 0.5 * inner);
}

COP_INLINE cop_vec cop_central_sixth(cop_cursor at, int axis, int ring, int v)
{
    const cop_vec inner = cop_pair_sum(at, axis, 0, ring, v);
    const cop_vec middle = cop_pair_sum(at, axis, 1, ring, v);
    const cop_vec outer = cop_pair_sum(at, axis, 2, ring, v);
    return cop_fma(1.0 / 60, cop_fma(7.0, inner - middle, outer - middle), 0.5 * inner);
}

/* With its linear weights, WENO5 gives the sixth-order flux less alpha / 60 times this of U. */
COP_INLINE cop_vec cop_fifth_difference(cop_cursor at, int axis, int ring, int v)
{
    return cop_fma(10.0, cop_pair_difference(at, axis, 0, ring, v),
                   cop_fma(-5.0, cop_pair_difference(at, axis, 1, ring, v),
                           cop_pair_difference(at, axis, 2, ring, v)));
}

#endif
