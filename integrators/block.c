#include "integrators/block.h"

#include "base/vec.h"

/* Sets the cells of a box, which may reach beyond this tile, to one state. */
static void fill_tile(double *tile, int size, int dim, int nvar, cop_box cells, const double *u)
{
    const cop_field to = cop_dense_field(tile, size, dim > 1 ? size : 1, dim == 3 ? size : 1);
    cells = cop_box_meet(cells, cop_cube(dim, size));
    for (int v = 0; v < nvar; v++)
        COP_FOR_ROWS (cells, j, k)
            for (int i = cells.lo[0]; i < cells.hi[0]; i += COP_LANES)
                cop_store_some(cop_field_at(to, v, i, j, k), cop_splat(u[v]), cells.hi[0] - i);
}

static void fill_tiles(const cop_tiles *tiles, int dim, int nvar, const cop_box *box,
                       const double *u)
{
    const int size = tiles->size;
    const cop_box touched = cop_box_coarsen(*box, dim, size);
    COP_FOR_BOX (touched, i, j, k) {
        double *tile = tiles->tile[(k * tiles->count[1] + j) * tiles->count[0] + i];
        const int corner[3] = {i * size, j * size, k * size};
        if (tile)
            fill_tile(tile, size, dim, nvar, cop_box_from(*box, corner), u);
    }
}

/* With a stride of 0, `from` is the same all along x. */
static void write_face(cop_field face, int axis, int nvar, cop_box cells, cop_field from,
                       int stride)
{
    cells.lo[axis] = 0;
    cells.hi[axis] = 1;
    const int along = axis == 0, across = axis == 2 ? 1 : 2;
    const ptrdiff_t to_next = cop_field_step(face, along);
    const ptrdiff_t from_next = along == 0 ? stride : from.row;
    const int count = cop_box_extent(cells, along), lines = cop_box_extent(cells, across);
    face = cop_field_from(face, cells.lo);
    for (int v = 0; v < nvar; v++)
        for (int line = 0; line < lines; line++) {
            double *to = face.data + v * face.var + line * cop_field_step(face, across);
            const double *flux = from.data + v * from.var + line * cop_field_step(from, across);
            for (int n = 0; n < count; n++)
                to[n * to_next] = flux[n * from_next] + 0.0; /* adding 0 turns -0 into 0 */
        }
}

void cop_copy_to_face(cop_field face, int axis, int nvar, const cop_box *box, cop_field from)
{
    write_face(face, axis, nvar, *box, from, 1);
}

void cop_close_face(const cop_step *step, int axis, int side, const cop_box *box, cop_field fluxes)
{
    const cop_equations *equations = step->equations;
    cop_box cells = *box;
    cells.lo[axis] = 0;
    cells.hi[axis] = 1;
    COP_FOR_BOX (cells, i, j, k)
        for (int v = 0; v < equations->nvar; v++)
            if (!equations->variable[v].odd[axis] &&
                *cop_field_at(step->wall[axis][side], 0, i, j, k) != 0)
                *cop_field_at(fluxes, v, i - cells.lo[0], j - cells.lo[1], k - cells.lo[2]) = 0;
}

/* A view in which every cell holds the same values. It is only read. */
static cop_field everywhere(const double *values)
{
    return (cop_field){(double *)values, 0, 0, 1};
}

void cop_deliver_uniform(const cop_step *step, const cop_box *box, const cop_uniform_step *result)
{
    const int dim = step->equations->dim, nvar = step->equations->nvar;
    fill_tiles(&step->next, dim, nvar, box, result->next);
    if (step->half.tile)
        fill_tiles(&step->half, dim, nvar, box, result->half);
    for (int a = 0; a < dim; a++) {
        if (box->lo[a] == 0 && step->face_flux[a][0].data)
            write_face(step->face_flux[a][0], a, nvar, *box, everywhere(result->flux[a]), 0);
        if (box->hi[a] == step->cells[a] && step->face_flux[a][1].data)
            write_face(step->face_flux[a][1], a, nvar, *box, everywhere(result->flux[a]), 0);
    }
}

/* Whether every cell of the box holds the state that `sample` points to. */
static bool holds_only(const cop_step *step, cop_box box, const double *sample)
{
    const cop_field state = step->state;
    const int width = cop_box_extent(box, 0), nvar = step->equations->nvar;
    COP_FOR_ROWS (box, j, k) {
        cop_mask same = cop_splat(0.0) == 0;
        for (int v = 0; v < nvar; v++) {
            const double *row = cop_field_at(state, v, box.lo[0], j, k);
            for (int i = 0; i < width; i += COP_LANES)
                same &= cop_load_some(row + i, width - i) == sample[v * state.var];
        }
        if (!cop_all(same))
            return false;
    }
    return true;
}

/* The layers of a box from `first` up to `last`, counted from one of its sides. */
static cop_box layers_of(cop_box box, int axis, int side, int first, int last)
{
    int lo = box.lo[axis], hi = box.hi[axis];
    box.lo[axis] = side ? hi - last : lo + first;
    box.hi[axis] = side ? hi - first : lo + last;
    return box;
}

/* The cells of the block that are not known to be calm. */
static cop_box restless_cells(const cop_step *step)
{
    cop_box box;
    for (int a = 0; a < 3; a++) {
        box.lo[a] = step->calm_layers[a][0];
        box.hi[a] = step->cells[a] - step->calm_layers[a][1];
    }
    return box;
}

cop_box cop_uniform_side(const cop_step *step, const cop_box *box, int ghosts, int axis, int side)
{
    const int dim = step->equations->dim;
    const cop_box restless = restless_cells(step), stencils = cop_box_grow(*box, dim, ghosts);
    const cop_box read = cop_box_meet(stencils, cop_box_grow(restless, dim, ghosts));
    const cop_box outermost = layers_of(read, axis, side, 0, 1);
    const double *sample =
        cop_field_at(step->state, 0, outermost.lo[0], outermost.lo[1], outermost.lo[2]);
    /* Along x, less than half a vector would save nothing. */
    const int unit = axis == 0 ? 4 : 1, extent = cop_box_extent(*box, axis);
    int count = side ? stencils.hi[axis] - read.hi[axis] : read.lo[axis] - stencils.lo[axis];
    count = cop_min_int(count, extent);
    while (count < extent) {
        const int more = cop_min_int(count + unit, extent);
        const cop_box next = layers_of(stencils, axis, side, 2 * ghosts + count, 2 * ghosts + more);
        if (!holds_only(step, cop_box_meet(next, read), sample))
            break;
        /* The outer layers come second, since they are the less likely to differ. */
        if (count == 0 && !holds_only(step, layers_of(read, axis, side, 0, 2 * ghosts), sample))
            break;
        count = more;
    }
    const cop_box peel = layers_of(*box, axis, side, 0, count);
    /* The corner may lie where the state was not filled. */
    for (int v = 0; count > 0 && v < step->equations->nvar; v++)
        *cop_field_at(step->state, v, peel.lo[0], peel.lo[1], peel.lo[2]) =
            sample[v * step->state.var];
    return peel;
}
