/* The geometry that all levels share, and the names of patches within it. */
#ifndef COP_AMR_GRID_H
#define COP_AMR_GRID_H

#include "base/boundary.h"
#include "base/box.h"
#include "base/geometry.h"

#include <math.h>

typedef struct {
    int dim;
    int patch;    /* cells along a patch's edge */
    int roots[3]; /* patches of level 0 along each axis; 1 along those that it lacks */
    int max_level;
    double lower[3], upper[3]; /* [0, 1] along those */
    cop_boundary boundary[3][2];
    cop_geometry geometry;
} cop_grid;

/* A patch's level, and its position among all patches of that level: 0 <= index < roots << level.
 * index[2] is 0 in 2D. */
typedef struct {
    int level;
    int index[3];
} cop_key;

/* The number of cells in a patch. */
static inline size_t cop_patch_cells(const cop_grid *grid)
{
    return cop_box_cells(cop_cube(grid->dim, grid->patch));
}

/* Cells of `level` across the domain along `axis`. */
static inline int cop_level_cells(const cop_grid *grid, int level, int axis)
{
    return axis < grid->dim ? (grid->roots[axis] * grid->patch) << level : 1;
}

/* The width of a cell of `level`; 1 along z in 2D. */
static inline double cop_cell_width(const cop_grid *grid, int level, int axis)
{
    return (grid->upper[axis] - grid->lower[axis]) / cop_level_cells(grid, level, axis);
}

/* A cell's volume is this times cop_volume_of its column. */
static inline double cop_unit_volume(const cop_grid *grid, int level)
{
    return cop_cell_width(grid, level, 0) * cop_cell_width(grid, level, 1) *
           cop_cell_width(grid, level, 2) *
           cop_revolution(grid->geometry, cop_cell_width(grid, level, 0));
}

/* The coordinate of `position`, counted in cells of `level`: i + 0.5 is the centre of cell i.
 * Positions mirrored about the domain's middle give mirrored offsets, bit for bit. 0 along z in
 * 2D. */
static inline double cop_coordinate(const cop_grid *grid, int level, int axis, double position)
{
    if (axis >= grid->dim)
        return 0;
    double offset = position - 0.5 * cop_level_cells(grid, level, axis);
    return 0.5 * (grid->lower[axis] + grid->upper[axis]) +
           offset * cop_cell_width(grid, level, axis);
}

/* The cells of a patch, among all cells of its level. */
static inline cop_box cop_key_cells(const cop_grid *grid, cop_key key)
{
    cop_box box = cop_cube(grid->dim, grid->patch);
    for (int a = 0; a < grid->dim; a++) {
        box.lo[a] += key.index[a] * grid->patch;
        box.hi[a] += key.index[a] * grid->patch;
    }
    return box;
}

/* A cell of `level` holds the mean of the finest point values in it, U + c h^2 laplacian(U).
 * Returns c. */
static inline double cop_mean_weight(const cop_grid *grid, int level)
{
    return (1 - ldexp(1, 2 * (level - grid->max_level))) / 24;
}

/* The columns of `level`, counted from `column`. */
static inline cop_metric cop_level_metric(const cop_grid *grid, int level, int column)
{
    if (grid->geometry == COP_CARTESIAN)
        return (cop_metric){0};
    return (cop_metric){grid->geometry, column, grid->lower[0] / cop_cell_width(grid, level, 0),
                        cop_mean_weight(grid, level)};
}

/* The columns of a patch. */
static inline cop_metric cop_key_metric(const cop_grid *grid, cop_key key)
{
    return cop_level_metric(grid, key.level, key.index[0] * grid->patch);
}

static inline bool cop_is_periodic(const cop_grid *grid, int axis)
{
    return axis < grid->dim && grid->boundary[axis][0] == COP_PERIODIC;
}

/* The centre of a cell, or of its image in a periodic domain. */
static inline double cop_cell_centre(const cop_grid *grid, int level, int axis, int cell)
{
    int cells = cop_level_cells(grid, level, axis);
    if ((cell < 0 || cell >= cells) && cop_is_periodic(grid, axis))
        cell -= cop_floor_div(cell, cells) * cells;
    return cop_coordinate(grid, level, axis, cell + 0.5);
}

/* Moves `key` into the domain along periodic axes. Returns whether it then lies inside. */
static inline bool cop_key_wrap(const cop_grid *grid, cop_key *key)
{
    for (int a = 0; a < grid->dim; a++) {
        int patches = grid->roots[a] << key->level;
        if (key->index[a] >= 0 && key->index[a] < patches)
            continue;
        if (!cop_is_periodic(grid, a))
            return false;
        key->index[a] -= cop_floor_div(key->index[a], patches) * patches;
    }
    return true;
}

/* The patch-sized place beyond a face; it may lie outside the domain. */
static inline cop_key cop_key_beyond(cop_key key, int axis, int side)
{
    key.index[axis] += side ? 1 : -1;
    return key;
}

static inline cop_key cop_key_parent(cop_key key)
{
    return (cop_key){key.level - 1, {key.index[0] >> 1, key.index[1] >> 1, key.index[2] >> 1}};
}

/* Child number `child`, with x varying fastest. */
static inline cop_key cop_key_child(cop_key key, int child)
{
    return (cop_key){key.level + 1,
                     {2 * key.index[0] + (child & 1), 2 * key.index[1] + (child >> 1 & 1),
                      2 * key.index[2] + (child >> 2)}};
}

static inline bool cop_key_equal(cop_key a, cop_key b)
{
    return a.level == b.level && a.index[0] == b.index[0] && a.index[1] == b.index[1] &&
           a.index[2] == b.index[2];
}

#endif
