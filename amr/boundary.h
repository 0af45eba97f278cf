/* Ghost cells beyond the edges of the domain. */
#ifndef COP_AMR_BOUNDARY_H
#define COP_AMR_BOUNDARY_H

#include "amr/grid.h"
#include "amr/rules.h"
#include "base/field.h"

/* The part of `box`, on `level`, that lies in the domain or its periodic images. */
cop_box cop_box_inside(const cop_grid *grid, int level, cop_box box);

/* The first layer of ghost cells beyond one side of a box; empty unless the domain ends there. */
cop_box cop_layer_beyond(const cop_grid *grid, int level, cop_box box, int axis, int side);

/* Such a layer with `margin` more cells along the boundary, as far as the domain goes. */
cop_box cop_widen_layer(const cop_grid *grid, int level, cop_box layer, int axis, int margin);

/* Cuts a box of ghost cells beyond a boundary of `axis` into strips. */
int cop_strip_count(cop_box ghosts, int axis);
cop_box cop_strip_cells(cop_box ghosts, int axis, int number);

/* Fills the rest of `box` from that part, along x, then y, then z. `cells` is counted from the
 * box's lower corner. The box reaches no further out of the domain than into it. */
void cop_fill_boundaries(const cop_grid *grid, const cop_rules *rules, int level, cop_box box,
                         cop_field cells, double time);

#endif
