/* The states that the ghost plan reads. */
#ifndef COP_AMR_MOMENT_H
#define COP_AMR_MOMENT_H

#include "amr/ghost_plan.h"
#include "amr/key_map.h"
#include "amr/rules.h"
#include "amr/unrest.h"

/* The whole mesh at one time. */
typedef struct {
    const cop_ghost_plan *plan;
    const cop_rules *rules;
    double *const *state; /* per local patch */
    double time;
    const cop_unrest *unrest; /* of each of those states; may be NULL */
} cop_moment;

/* The unrest of a local patch, in the cells of the level that reads it. */
static inline cop_unrest cop_unrest_as_read(const cop_moment *moment, int patch, int kind)
{
    if (moment->unrest == NULL || patch == COP_ABSENT)
        return (cop_unrest){0};
    cop_unrest unrest = moment->unrest[patch];
    if (kind == COP_RESTRICTED && !cop_box_is_empty(unrest.box))
        unrest.box = cop_box_coarsen(unrest.box, moment->rules->dim, 2);
    return unrest;
}

#endif
