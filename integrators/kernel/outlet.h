/* Where new cells go: a position that moves along a row of the step's tiles. */
#ifndef COP_INTEGRATORS_KERNEL_OUTLET_H
#define COP_INTEGRATORS_KERNEL_OUTLET_H

#include "integrators/kernel/cursor.h"

typedef struct {
    double *const *tile;
    ptrdiff_t row, var; /* within a tile: the start of the row, and the stride of the variables */
    int x, size;
} cop_outlet;

/* The first delivered cell of row j in a slab of the sweep's box. */
COP_INLINE cop_outlet cop_outlet_at(const cop_sweep *sw, const cop_tiles *tiles, int j, int slab)
{
    const int size = tiles->size, x = sw->box.lo[0] + sw->own.lo[0];
    const int y = sw->box.lo[1] + (COP_DIM == 3 ? j : slab);
    const int z = COP_DIM == 3 ? sw->box.lo[2] + slab : 0;
    return (cop_outlet){
        tiles->tile + ((z / size * tiles->count[1] + y / size) * tiles->count[0] + x / size),
        (ptrdiff_t)(z % size * size + y % size) * size,
        (ptrdiff_t)size * (COP_DIM > 1 ? size : 1) * (COP_DIM == 3 ? size : 1), x % size, size};
}

COP_INLINE void cop_move_outlet(cop_outlet *to, int cells)
{
    for (to->x += cells; to->x >= to->size; to->x -= to->size)
        to->tile++;
}

/* Passes over a vector of cells, and has the cache fetch them meanwhile. */
COP_INLINE void cop_prefetch_cells(const cop_law *eq, cop_outlet *to)
{
    if (*to->tile)
        COP_FOR_WHOLE (eq, v)
            __builtin_prefetch(*to->tile + (to->row + to->x + v * to->var), 1, 2);
    cop_move_outlet(to, COP_LANES);
}

/* Writes the first `lanes` cells of a vector, which may lie in more than one tile. */
COP_STAGE cop_outlet cop_write_pieces(const cop_law *eq, cop_outlet to, const cop_whole_state u,
                                      int lanes)
{
    for (int done = 0; done < lanes;) {
        int count = cop_min_int(lanes - done, to.size - to.x);
        for (int v = 0; v < COP_VARS(eq) && *to.tile; v++)
            cop_store_some(*to.tile + (to.row + to.x + v * to.var),
                           cop_load_some((const double *)&u[v] + done, count), count);
        cop_move_outlet(&to, count);
        done += count;
    }
    return to;
}

/* Writes a vector of cells, of which the row has `left` to go. Only its scalars are in `whole`. */
COP_INLINE void cop_write_cells(const cop_law *eq, cop_outlet *to, const cop_state u,
                                cop_whole_state whole, int left)
{
    if (left < COP_LANES || to->x + COP_LANES > to->size || !*to->tile) {
        COP_FOR_OWN (v)
            whole[v] = u[v];
        *to = cop_write_pieces(eq, *to, whole, cop_min_int(left, COP_LANES));
        return;
    }
    COP_FOR_OWN (v)
        cop_store(*to->tile + (to->row + to->x + v * to->var), u[v]);
    COP_FOR_SCALARS (eq, v)
        cop_store(*to->tile + (to->row + to->x + v * to->var), whole[v]);
    cop_move_outlet(to, COP_LANES);
}

#endif
