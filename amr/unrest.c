#include "amr/unrest.h"

#include "amr/transfer.h"
#include "base/vec.h"

/* A bit for each of the first `count` cells, at most a vector's, that differs from `calm`. */
COP_INLINE unsigned differing(const double *cells, const double *calm, ptrdiff_t var, int nvar,
                              int count)
{
    cop_mask same = cop_load_some(cells, count) == calm[0];
    for (int v = 1; v < nvar; v++)
        same &= cop_load_some(cells + v * var, count) == calm[v * var];
    return ~cop_bits(same) & ((1U << cop_min_int(count, COP_LANES)) - 1);
}

/* The least box around the cells that differ from `calm`. */
static cop_box enclose_others(cop_field state, cop_box all, int nvar, const double *calm)
{
    const int width = all.hi[0];
    cop_box box = {0};
    COP_FOR_ROWS (all, j, k)
        for (int i = 0; i < width; i += COP_LANES) {
            const unsigned lanes =
                differing(cop_field_at(state, 0, i, j, k), calm, state.var, nvar, width - i);
            if (lanes != 0)
                box = cop_box_join(box, (cop_box){{i + __builtin_ctz(lanes), j, k},
                                                  {i + 32 - __builtin_clz(lanes), j + 1, k + 1}});
        }
    return box;
}

bool cop_same_state(const cop_mesh *mesh, const double *cell, const double *other)
{
    const size_t var = cop_patch_cells(&mesh->grid);
    for (size_t v = 0; v < (size_t)mesh->nvar; v++)
        if (cell[v * var] != other[v * var])
            return false;
    return true;
}

/* A box that is less than the patch leaves a whole face calm, and so the first or the last cell
 * and its neighbouring corners on that face. Most patches are thus spared the search. */
cop_unrest cop_find_unrest(const cop_mesh *mesh, double *state)
{
    const cop_grid *grid = &mesh->grid;
    const cop_field cells = cop_patch_field(grid, state);
    const ptrdiff_t step[3] = {1, cells.row, cells.plane};
    for (int side = 0; side < 2; side++) {
        const double *corner = side ? state + cells.var - 1 : state;
        const int edge = side ? 1 - grid->patch : grid->patch - 1;
        int alike = 0;
        for (int a = 0; a < grid->dim; a++)
            alike += cop_same_state(mesh, corner, corner + edge * step[a]);
        if (alike >= grid->dim - 1)
            return (cop_unrest){corner, enclose_others(cells, cop_cube(grid->dim, grid->patch),
                                                       mesh->nvar, corner)};
    }
    return (cop_unrest){0};
}

void cop_fill_calm(const cop_mesh *mesh, cop_field to, cop_box shape, const double *calm)
{
    cop_fill_cells(to, shape, mesh->nvar, calm, (ptrdiff_t)cop_patch_cells(&mesh->grid));
}
