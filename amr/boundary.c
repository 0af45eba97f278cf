#include "amr/boundary.h"

cop_box cop_box_inside(const cop_grid *grid, int level, cop_box box)
{
    for (int a = 0; a < grid->dim; a++)
        if (!cop_is_periodic(grid, a)) {
            box.lo[a] = cop_max_int(box.lo[a], 0);
            box.hi[a] = cop_min_int(box.hi[a], cop_level_cells(grid, level, a));
        }
    return box;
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

/* Fills a box of ghost cells by reflection or outflow. */
static void extend(const wall *w, cop_boundary kind, cop_box ghosts)
{
    const int axis = w->axis;
    const bool mirror = kind == COP_REFLECT;
    const ptrdiff_t stride = axis == 0 ? 1 : axis == 1 ? w->cells.row : w->cells.plane;
    for (int layer = ghosts.lo[axis]; layer < ghosts.hi[axis]; layer++) {
        int source = mirror ? 2 * w->edge + (w->side ? 1 : -1) - layer : w->edge;
        ptrdiff_t shift = (source - layer) * stride;
        cop_box slab = ghosts;
        slab.lo[axis] = layer;
        slab.hi[axis] = layer + 1;
        for (int v = 0; v < w->rules->nvar; v++) {
            double sign = mirror && w->rules->odd[v][axis] ? -1 : 1;
            COP_FOR_BOX (slab, i, j, k) {
                double *ghost = cop_field_at(w->cells, v, i, j, k);
                *ghost = sign * ghost[shift] + 0.0; /* never -0 */
            }
        }
    }
}

/* The problem's rule for one cell; stores the state if it gives one. */
static cop_boundary ask_problem(const wall *w, int i, int j, int k)
{
    int cell[3] = {i + w->origin[0], j + w->origin[1], k + w->origin[2]};
    for (int a = 0; a < w->grid->dim; a++)
        if (cop_is_periodic(w->grid, a)) {
            int cells = cop_level_cells(w->grid, w->level, a);
            cell[a] -= cop_floor_div(cell[a], cells) * cells;
        }
    double state[COP_MAX_VARS];
    cop_boundary kind =
        w->rules->boundary(w->rules->context, w->level, cell, w->axis, w->side, w->time, state);
    if (kind == COP_PROBLEM)
        for (int v = 0; v < w->rules->nvar; v++)
            *cop_field_at(w->cells, v, i, j, k) = state[v];
    return kind;
}

static void follow_problem(const wall *w, cop_box ghosts)
{
    COP_FOR_ROWS (ghosts, j, k) {
        cop_box run = {{ghosts.lo[0], j, k}, {ghosts.lo[0], j + 1, k + 1}};
        cop_boundary run_kind = COP_PROBLEM;
        for (int i = ghosts.lo[0]; i <= ghosts.hi[0]; i++) {
            cop_boundary kind = i < ghosts.hi[0] ? ask_problem(w, i, j, k) : COP_PROBLEM;
            if (kind == run_kind)
                continue;
            run.hi[0] = i;
            if (run_kind != COP_PROBLEM)
                extend(w, run_kind, run);
            run.lo[0] = i;
            run_kind = kind;
        }
    }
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
