/* Moving data out of a step, and finding a block's uniform parts: what needs no equations. */
#ifndef COP_INTEGRATORS_BLOCK_H
#define COP_INTEGRATORS_BLOCK_H

#include "base/box.h"
#include "integrators/step.h"

/* Copies fluxes into the shadow of `box` on a face of the block across `axis`. Cell (0, 0, 0) of
 * `from` goes to its lower corner. */
void cop_copy_to_face(cop_field face, int axis, int nvar, const cop_box *box, cop_field from);

/* In the same view of fluxes, leaves only normal momentum wherever the step's side has a wall. */
void cop_close_face(const cop_step *step, int axis, int side, const cop_box *box, cop_field fluxes);

/* The layers of `box`, from its lower or upper side, whose stencils of `ghosts` cells all lie in
 * one and the same state, which is left in their lower corner. May be empty. */
cop_box cop_uniform_side(const cop_step *step, const cop_box *box, int ghosts, int axis, int side);

/* What a step makes of one uniform state. */
typedef struct {
    double next[COP_MAX_VARS], half[COP_MAX_VARS], flux[3][COP_MAX_VARS];
} cop_uniform_step;

/* Fills in all that the step wants for a box of such cells. */
void cop_deliver_uniform(const cop_step *step, const cop_box *box, const cop_uniform_step *result);

#endif
