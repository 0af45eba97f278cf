/* Conservative remapping of cell means along one axis, between any two numbers of cells. A cell
 * that is cut is taken as a quartic, limited as in prolongation, and its pieces are admissible. A
 * result does not depend on the box that it is computed in. */
#ifndef COP_AMR_REMAP_H
#define COP_AMR_REMAP_H

#include "amr/rules.h"
#include "base/geometry.h"

typedef struct {
    int axis;
    int from, to;          /* cells across the domain, before and after */
    cop_geometry geometry; /* along that axis */
    double inner;          /* the radius at which the domain starts, over its length */
} cop_remapping;

/* The old cells that remapping onto the new cells `box` reads. */
cop_box cop_remap_stencil(cop_remapping how, cop_box box);

/* Fills the new cells `box`, counted in `out` from the box's lower corner. `old` is a dense array
 * of the box's stencil. */
void cop_remap(const cop_rules *rules, cop_remapping how, cop_field out, cop_box box,
               const double *old);

#endif
