#include "amr/boundary.h"

#include "base/vec.h"

cop_box cop_box_inside(const cop_grid *grid, int level, cop_box box)
{
    for (int a = 0; a < grid->dim; a++)
        if (!cop_is_periodic(grid, a)) {
            box.lo[a] = cop_max_int(box.lo[a], 0);
            box.hi[a] = cop_min_int(box.hi[a], cop_level_cells(grid, level, a));
        }
    return box;
}

cop_box cop_layer_beyond(const cop_grid *grid, int level, cop_box box, int axis, int side)
{
    const bool ends = side ? box.hi[axis] == cop_level_cells(grid, level, axis) : box.lo[axis] == 0;
    box.lo[axis] = side ? box.hi[axis] : -1;
    box.hi[axis] = box.lo[axis] + (ends && !cop_is_periodic(grid, axis));
    return box;
}

cop_box cop_widen_layer(const cop_grid *grid, int level, cop_box layer, int axis, int margin)
{
    cop_box wider = cop_box_inside(grid, level, cop_box_grow(layer, grid->dim, margin));
    wider.lo[axis] = layer.lo[axis];
    wider.hi[axis] = layer.hi[axis];
    return wider;
}

static int strips_in_a_line(cop_box ghosts, int axis)
{
    return (cop_box_extent(ghosts, cop_strip_axis(axis)) - 1) / COP_STRIP_COLUMNS + 1;
}

int cop_strip_count(cop_box ghosts, int axis)
{
    return strips_in_a_line(ghosts, axis) * cop_box_extent(ghosts, 3 - axis - cop_strip_axis(axis));
}

cop_box cop_strip_cells(cop_box ghosts, int axis, int number)
{
    const int along = cop_strip_axis(axis), across = 3 - axis - along;
    const int line = strips_in_a_line(ghosts, axis);
    ghosts.lo[along] += number % line * COP_STRIP_COLUMNS;
    ghosts.hi[along] = cop_min_int(ghosts.hi[along], ghosts.lo[along] + COP_STRIP_COLUMNS);
    ghosts.lo[across] += number / line;
    ghosts.hi[across] = ghosts.lo[across] + 1;
    return ghosts;
}

/* One side of the domain, with all indices counted from `origin`. */
typedef struct {
    const cop_grid *grid;
    const cop_rules *rules;
    cop_field cells;
    const int *origin;
    int level, axis, side;
    int edge; /* the index of the last cell inside */
    double time;
} wall;

/* The layer that reflection or outflow copies into `layer`. */
static int source_layer(const wall *w, cop_boundary kind, int layer)
{
    return kind == COP_REFLECT ? 2 * w->edge + (w->side ? 1 : -1) - layer : w->edge;
}

/* Fills one variable of a box of ghost cells. Adding 0 avoids -0. */
static void extend_variable(const wall *w, cop_boundary kind, cop_box ghosts, int v)
{
    const double sign = kind == COP_REFLECT && w->rules->odd[v][w->axis] ? -1 : 1;
    const int lo = ghosts.lo[0], hi = ghosts.hi[0];
    COP_FOR_ROWS (ghosts, j, k) {
        double *to = cop_field_at(w->cells, v, 0, j, k);
        const double *from =
            cop_field_at(w->cells, v, 0, w->axis == 1 ? source_layer(w, kind, j) : j,
                         w->axis == 2 ? source_layer(w, kind, k) : k);
        if (w->axis == 0) {
            const int first = source_layer(w, kind, 0), step = kind == COP_REFLECT;
            for (int i = lo; i < hi; i++)
                to[i] = sign * from[first - step * i] + 0.0;
        } else {
            for (int i = lo; i < hi; i += COP_LANES)
                cop_store_some(to + i, sign * cop_load_some(from + i, hi - i) + 0.0, hi - i);
        }
    }
}

static cop_strip strip_of(const wall *w, cop_box ghosts)
{
    const int back[3] = {-w->origin[0], -w->origin[1], -w->origin[2]};
    return (cop_strip){
        w->level, w->axis, w->side, cop_box_from(ghosts, back), cop_field_from(w->cells, ghosts.lo),
        w->time};
}

static void extend(const wall *w, cop_boundary kind, cop_box ghosts)
{
    for (int v = 0; v < w->rules->nvar; v++)
        extend_variable(w, kind, ghosts, v);
    if (kind != COP_REFLECT || w->rules->wall == NULL)
        return;
    for (int n = 0; n < cop_strip_count(ghosts, w->axis); n++) {
        const cop_strip strip = strip_of(w, cop_strip_cells(ghosts, w->axis, n));
        w->rules->wall(w->rules->context, &strip);
    }
}

static void fill_strip(const wall *w, cop_box ghosts)
{
    const int along = cop_strip_axis(w->axis);
    const cop_strip strip = strip_of(w, ghosts);
    cop_boundary kinds[COP_STRIP_COLUMNS];
    w->rules->boundary(w->rules->context, &strip, kinds);
    const int columns = cop_box_extent(ghosts, along);
    for (int first = 0, end = 0; first < columns; first = end) {
        while (end < columns && kinds[end] == kinds[first])
            end++;
        cop_box run = ghosts;
        run.lo[along] = ghosts.lo[along] + first;
        run.hi[along] = ghosts.lo[along] + end;
        if (kinds[first] != COP_PROBLEM)
            extend(w, kinds[first], run);
    }
}

static void follow_problem(const wall *w, cop_box ghosts)
{
    for (int n = 0; n < cop_strip_count(ghosts, w->axis); n++)
        fill_strip(w, cop_strip_cells(ghosts, w->axis, n));
}

void cop_fill_boundaries(const cop_grid *grid, const cop_rules *rules, int level, cop_box box,
                         cop_field cells, double time)
{
    cop_box whole = cop_box_from(box, box.lo);
    cop_box filled = cop_box_from(cop_box_inside(grid, level, box), box.lo);
    for (int axis = 0; axis < grid->dim; axis++) {
        for (int side = 0; side < 2; side++) {
            cop_box ghosts = filled;
            ghosts.lo[axis] = side ? filled.hi[axis] : whole.lo[axis];
            ghosts.hi[axis] = side ? whole.hi[axis] : filled.lo[axis];
            if (cop_box_is_empty(ghosts))
                continue;
            int edge = side ? filled.hi[axis] - 1 : filled.lo[axis];
            const wall w = {grid, rules, cells, box.lo, level, axis, side, edge, time};
            if (grid->boundary[axis][side] == COP_PROBLEM)
                follow_problem(&w, ghosts);
            else
                extend(&w, grid->boundary[axis][side], ghosts);
        }
        filled.lo[axis] = whole.lo[axis];
        filled.hi[axis] = whole.hi[axis];
    }
}
