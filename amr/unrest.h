/* Where data depart from one uniform state. Undisturbed gas then needs no reading at all. */
#ifndef COP_AMR_UNREST_H
#define COP_AMR_UNREST_H

#include "amr/mesh.h"

/* All cells outside `box` hold the state `calm`. Zeroed, it says nothing. */
typedef struct {
    const double *calm; /* a cell in some patch's state; NULL if any cell may hold anything */
    cop_box box;        /* may be empty */
} cop_unrest;

/* The least box around two boxes, of which either may be empty. */
static inline cop_box cop_box_join(cop_box box, cop_box other)
{
    if (cop_box_is_empty(box) || cop_box_is_empty(other))
        return cop_box_is_empty(box) ? other : box;
    for (int a = 0; a < 3; a++) {
        box.lo[a] = cop_min_int(box.lo[a], other.lo[a]);
        box.hi[a] = cop_max_int(box.hi[a], other.hi[a]);
    }
    return box;
}

/* That of a patch's state, counted from its lower corner. It holds while `state` is unchanged. */
cop_unrest cop_find_unrest(const cop_mesh *mesh, double *state);

/* Whether all cells are known to hold one state. */
static inline bool cop_is_calm(cop_unrest unrest)
{
    return unrest.calm != NULL && cop_box_is_empty(unrest.box);
}

/* Whether two cells in patches' states hold the same values. */
bool cop_same_state(const cop_mesh *mesh, const double *cell, const double *other);

/* Fills as many cells as `shape` has with the values of a cell in a patch's state. */
void cop_fill_calm(const cop_mesh *mesh, cop_field to, cop_box shape, const double *calm);

#endif
