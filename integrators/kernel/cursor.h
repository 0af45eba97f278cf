/* A place in the rings of a sweep, and the values and differences around it. */
#ifndef COP_INTEGRATORS_KERNEL_CURSOR_H
#define COP_INTEGRATORS_KERNEL_CURSOR_H

#include "integrators/kernel/sweep.h"

/* A vector of cells along x, by its first one: (i, j) in a slab, and then a few cells further. */
typedef struct {
    const cop_sweep *sweep;
    int i, j, slab; /* j is 0 in 2D */
    int di, dj, dslab;
    int scalar; /* which one variable COP_SCALAR means */
} cop_cursor;

COP_INLINE cop_cursor cop_cursor_at(const cop_sweep *sw, int i, int j, int slab)
{
    return (cop_cursor){sw, i, j, slab, 0, 0, 0, 0};
}

/* The same cells, for the rings that hold no scalars. */
COP_INLINE cop_cursor cop_cursor_of_gas(cop_cursor at)
{
    at.scalar = 0;
    return at;
}

COP_INLINE cop_cursor cop_shifted(cop_cursor at, int axis, int cells)
{
    at.di += axis == 0 ? cells : 0;
    at.dj += axis == 1 && COP_DIM == 3 ? cells : 0;
    at.dslab += axis == COP_LAST_AXIS ? cells : 0;
    return at;
}

/* The first cell's index along an axis, counted in the box. */
COP_INLINE int cop_index_along(cop_cursor at, int axis)
{
    return axis == 0 ? at.i + at.di : axis == COP_LAST_AXIS ? at.slab + at.dslab : at.j + at.dj;
}

/* Variable 0 of that cell in a field of the step's block. */
COP_INLINE double *cop_block_address(cop_cursor at, cop_field field)
{
    int cell[3] = {0};
    COP_FOR_AXES (a)
        cell[a] = at.sweep->box.lo[a] + cop_index_along(at, a);
    return cop_field_at(field, 0, cell[0], cell[1], cell[2]);
}

/* From one row of cells to the next. Even a scalar law fills a ring of speeds. */
COP_INLINE ptrdiff_t cop_row_stride(const cop_sweep *sw)
{
    const int least = cop_max_int(COP_NVAR + COP_CARRIES, COP_DIM + 2);
    return (ptrdiff_t)(cop_max_int(COP_VARS(&sw->law), least) + COP_CURVED) * COP_RING_ROW;
}

COP_INLINE double *cop_ring_address(cop_cursor at, int ring, int v)
{
    const ptrdiff_t row = cop_row_stride(at.sweep);
    double *const(*slabs)[COP_RINGS] =
        at.sweep->slab + COP_SLOTS / 2 + ((at.slab - COP_SLOTS / 2) & (COP_SLOTS - 1));
    double *cell = slabs[at.dslab][ring] + (at.j * row + at.i);
    /* Holds the compiler to one register per slab, with the rest as constant displacements. */
    __asm__("" : "+r"(cell));
    if (COP_CARRIES && v >= COP_SCALAR)
        cell += at.scalar * COP_RING_ROW;
    return cell + (at.dj * row + v * COP_RING_ROW + at.di);
}

COP_INLINE cop_vec cop_ring_get(cop_cursor at, int ring, int v)
{
    return cop_load(cop_ring_address(at, ring, v));
}

COP_INLINE cop_vec cop_ring_beside(cop_cursor at, int axis, int cells, int ring, int v)
{
    return cop_ring_get(cop_shifted(at, axis, cells), ring, v);
}

COP_INLINE void cop_ring_put(cop_cursor at, int ring, int v, cop_vec value)
{
    cop_store(cop_ring_address(at, ring, v), value);
}

COP_INLINE void cop_get_state(cop_cursor at, int ring, cop_state u)
{
    COP_FOR_VARS (v)
        u[v] = cop_ring_get(at, ring, v);
}

COP_INLINE void cop_put_state(cop_cursor at, int ring, const cop_state u)
{
    COP_FOR_VARS (v)
        cop_ring_put(at, ring, v, u[v]);
}

/* Stores the system's own variables alone. */
COP_INLINE void cop_put_own(cop_cursor at, int ring, const cop_vec *u)
{
    COP_FOR_OWN (v)
        cop_ring_put(at, ring, v, u[v]);
}

/* Planes outgrow the caches, and the processor foresees too few of a stage's many streams. So the
 * stages ask for the next row of each ring, a few rings at a time between stretches of arithmetic.
 */
COP_INLINE void cop_fetch_row(cop_cursor at, int ring)
{
    if (COP_DIM == 3)
        COP_FOR_VARS (v)
            __builtin_prefetch(cop_ring_address(cop_shifted(at, 1, 1), ring, v), 0, 2);
}

/* The same for what a stencil along an axis first meets `cells` from the cursor. */
COP_INLINE void cop_fetch_beside(cop_cursor at, int axis, int cells, int ring)
{
    cop_fetch_row(cop_shifted(at, axis, cells), ring);
}

/* A view of one slab of a ring, from the cursor on. */
COP_INLINE cop_field cop_slab_view(cop_cursor at, int ring)
{
    return (cop_field){cop_ring_address(at, ring, 0), cop_row_stride(at.sweep), 0, COP_RING_ROW};
}

/* F(U) along an axis. */
COP_INLINE void cop_get_flux(cop_cursor at, int axis, cop_state f)
{
    if (COP_KEEPS_ROWS) {
        cop_get_state(at, at.sweep->plain_flux + axis, f);
        return;
    }
    cop_state u;
    cop_get_state(at, COP_RING_U, u);
    cop_flux_along(&at.sweep->law, axis, u, f);
}

/* The system's own primitive variables. */
COP_INLINE void cop_get_primitive(cop_cursor at, cop_state w)
{
    cop_state u;
    cop_get_state(at, COP_KEEPS_ROWS ? COP_RING_PRIMITIVE : COP_RING_U, COP_KEEPS_ROWS ? w : u);
    if (!COP_KEEPS_ROWS)
        system_to_primitive(&at.sweep->law.constants, u, w);
}

/* The jump in a ring between the cells n and n + 1 from the cursor. */
COP_INLINE cop_vec cop_jump(cop_cursor at, int axis, int n, int ring, int v)
{
    return cop_ring_beside(at, axis, n + 1, ring, v) - cop_ring_beside(at, axis, n, ring, v);
}

/* Twice the central difference on three points. */
COP_INLINE cop_vec cop_twice_delta3(cop_cursor at, int axis, int ring, int v)
{
    return cop_ring_beside(at, axis, 1, ring, v) - cop_ring_beside(at, axis, -1, ring, v);
}

/* Twelve times the central difference on five points. */
COP_INLINE cop_vec cop_twelve_delta5(cop_cursor at, int axis, int ring, int v)
{
    return cop_fma(8.0, cop_twice_delta3(at, axis, ring, v),
                   cop_ring_beside(at, axis, -2, ring, v) - cop_ring_beside(at, axis, 2, ring, v));
}

/* The second difference between the cells `reach` away. */
COP_INLINE cop_vec cop_second_difference(cop_cursor at, int axis, int reach, int ring, int v)
{
    return cop_fma(-2.0, cop_ring_get(at, ring, v),
                   cop_ring_beside(at, axis, reach, ring, v) +
                       cop_ring_beside(at, axis, -reach, ring, v));
}

/* scale * (the sum over axes of dt/h times a difference along each) */
COP_INLINE cop_vec cop_divergence(const cop_sweep *sw, double scale, const cop_vec *difference)
{
    cop_vec weight[COP_DIM];
    COP_FOR_AXES (a)
        weight[a] = cop_splat(scale * sw->lambda[a]);
    return cop_dot(COP_DIM, weight, difference);
}

#endif
