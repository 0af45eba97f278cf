/* Conservative fifth-order prolongation of cell means, limited where the data are not smooth.
 * Children are admissible if their parent is, and mirrored or x-y swapped parents give mirrored or
 * swapped bits. */
#ifndef COP_AMR_PROLONG_H
#define COP_AMR_PROLONG_H

#include "amr/rules.h"
#include "base/box.h"
#include "base/field.h"
#include "base/geometry.h"

enum { COP_PROLONG_REACH = 2 };

/* The coarse cells that prolongation onto the fine cells `box` reads. */
static inline cop_box cop_prolong_stencil(cop_box box, int dim)
{
    return cop_box_grow(cop_box_coarsen(box, dim, 2), dim, COP_PROLONG_REACH);
}

/* Doubles of scratch for any stencil with at most `edge` cells along x and y. */
size_t cop_prolong_scratch_size(const cop_rules *rules, int edge);

/* Fills the fine cells `box`, counted in `fine` from the box's lower corner. `coarse` is a dense
 * array of the box's stencil, and one more vector can be read after it. `metric` is counted like
 * `box`. */
void cop_prolong(const cop_rules *rules, cop_metric metric, cop_field fine, cop_box box,
                 const double *coarse, double *scratch);

/* The same, or what the rules put in its place. */
static inline void cop_refine_cells(const cop_rules *rules, const cop_refinement *task)
{
    if (rules->refine != NULL)
        rules->refine(rules->refine_context, task);
    else
        cop_prolong(rules, task->metric, task->fine, task->box, task->coarse, task->scratch);
}

#endif
