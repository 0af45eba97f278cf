#include "integrators/step.h"

enum { WIDEST = COP_ALIGNMENT / sizeof(double) }; /* lanes of any build's vectors */

int cop_ghost_layers(const cop_scheme *scheme, bool means)
{
    const bool tries_neighbours = scheme->limiter && scheme->positivity == COP_LIMIT_CELLS;
    return (cop_is_single_step(scheme->integrator) ? 7 : 3 + means) + tries_neighbours;
}

/* All variables of a row lie together, since a step reads them together. They are aligned like the
 * rings, and in a block of the best width also spaced like them, which spares the step a copy. The
 * margins cover the vectors that reach past the first and the last row. */
cop_layout cop_block_layout(int dim, int nvar, const int cells[3], int ghosts)
{
    cop_layout layout;
    layout.var = (ptrdiff_t)((cells[0] + 2 * ghosts + WIDEST - 1) / WIDEST) * WIDEST;
    if (cells[0] >= COP_BEST_WIDTH(dim))
        layout.var += WIDEST;
    layout.row = nvar * layout.var;
    const int rows = dim > 1 ? ghosts : 0;
    layout.plane = (cells[1] + 2 * rows) * layout.row;
    layout.origin =
        (size_t)(WIDEST + WIDEST / 2 + rows * (layout.row + (dim == 3 ? layout.plane : 0)));
    layout.size =
        (size_t)(layout.plane * (dim == 3 ? cells[2] + 2 * ghosts : 1)) + 4 * (size_t)WIDEST;
    return layout;
}

void cop_best_block(int dim, int cells[3])
{
    cells[0] = COP_BEST_WIDTH(dim);
    cells[1] = dim > 1 ? cells[0] : 1;
    cells[2] = dim == 3 ? 128 : 1;
}
