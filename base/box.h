/* Boxes of cells. Everything is three-dimensional: an axis that a run lacks has the extent [0, 1).
 */
#ifndef COP_BASE_BOX_H
#define COP_BASE_BOX_H

#include <stdbool.h>
#include <stddef.h>

/* The cells lo <= index < hi. */
typedef struct {
    int lo[3], hi[3];
} cop_box;

/* Loops over the rows along x of a box, and over its cells. */
// NOLINTBEGIN(bugprone-macro-parentheses): the arguments name the loop variables.
#define COP_FOR_ROWS(box, j, k)                                                                    \
    for (int k = (box).lo[2]; k < (box).hi[2]; k++)                                                \
        for (int j = (box).lo[1]; j < (box).hi[1]; j++)
#define COP_FOR_BOX(box, i, j, k)                                                                  \
    COP_FOR_ROWS (box, j, k)                                                                       \
        for (int i = (box).lo[0]; i < (box).hi[0]; i++)
// NOLINTEND(bugprone-macro-parentheses)

static inline int cop_min_int(int a, int b)
{
    return a < b ? a : b;
}

static inline int cop_max_int(int a, int b)
{
    return a > b ? a : b;
}

/* a / b rounded down, for b > 0. */
static inline int cop_floor_div(int a, int b)
{
    return a / b - (a % b < 0);
}

/* The cube [0, size) along the first `dim` axes. */
static inline cop_box cop_cube(int dim, int size)
{
    return (cop_box){{0, 0, 0}, {size, dim > 1 ? size : 1, dim == 3 ? size : 1}};
}

static inline int cop_box_extent(cop_box box, int axis)
{
    return box.hi[axis] - box.lo[axis];
}

static inline bool cop_box_is_empty(cop_box box)
{
    return box.hi[0] <= box.lo[0] || box.hi[1] <= box.lo[1] || box.hi[2] <= box.lo[2];
}

/* The number of cells of a box that is not empty. */
static inline size_t cop_box_cells(cop_box box)
{
    return (size_t)cop_box_extent(box, 0) * (size_t)cop_box_extent(box, 1) *
           (size_t)cop_box_extent(box, 2);
}

/* Adds `layers` cells on both sides of the first `dim` axes. */
static inline cop_box cop_box_grow(cop_box box, int dim, int layers)
{
    for (int a = 0; a < dim; a++) {
        box.lo[a] -= layers;
        box.hi[a] += layers;
    }
    return box;
}

/* The cells, `factor` times as wide, that overlap the box. */
static inline cop_box cop_box_coarsen(cop_box box, int dim, int factor)
{
    for (int a = 0; a < dim; a++) {
        box.lo[a] = cop_floor_div(box.lo[a], factor);
        box.hi[a] = cop_floor_div(box.hi[a] - 1, factor) + 1;
    }
    return box;
}

/* The cells, half as wide, that make up the box. */
static inline cop_box cop_box_refine(cop_box box, int dim)
{
    for (int a = 0; a < dim; a++) {
        box.lo[a] *= 2;
        box.hi[a] *= 2;
    }
    return box;
}

/* The box as counted from cell `origin`. */
static inline cop_box cop_box_from(cop_box box, const int origin[3])
{
    return (cop_box){{box.lo[0] - origin[0], box.lo[1] - origin[1], box.lo[2] - origin[2]},
                     {box.hi[0] - origin[0], box.hi[1] - origin[1], box.hi[2] - origin[2]}};
}

/* The box's outermost layer of cells on one side of an axis. */
static inline cop_box cop_box_face(cop_box box, int axis, int side)
{
    if (side)
        box.lo[axis] = box.hi[axis] - 1;
    else
        box.hi[axis] = box.lo[axis] + 1;
    return box;
}

static inline bool cop_box_contains(cop_box box, cop_box part)
{
    for (int a = 0; a < 3; a++)
        if (part.lo[a] < box.lo[a] || part.hi[a] > box.hi[a])
            return false;
    return true;
}

/* The cells in both boxes; may be empty. */
static inline cop_box cop_box_meet(cop_box box, cop_box other)
{
    for (int a = 0; a < 3; a++) {
        box.lo[a] = cop_max_int(box.lo[a], other.lo[a]);
        box.hi[a] = cop_min_int(box.hi[a], other.hi[a]);
    }
    return box;
}

#endif
