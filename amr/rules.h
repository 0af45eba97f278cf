/* All that the mesh knows of the equations that it carries. */
#ifndef COP_AMR_RULES_H
#define COP_AMR_RULES_H

#include "base/boundary.h"
#include "base/box.h"
#include "base/field.h"
#include "base/geometry.h"
#include "base/sizes.h"

enum { COP_STRIP_COLUMNS = 32 };

/* Ghost cells beyond a boundary: columns that start at the boundary and lie side by
 * side along cop_strip_axis. */
typedef struct {
    int level, axis, side;
    cop_box cells; /* among all cells of the level; may lie in a periodic image */
    cop_field out; /* counted from their lower corner */
    double time;
} cop_strip;

static inline int cop_strip_axis(int boundary_axis)
{
    return boundary_axis == 0 ? 1 : 0;
}

/* The arguments of cop_prolong for fine cells of `level`, whose parents stand at `time`. */
typedef struct {
    int level;
    double time;
    cop_field fine;
    cop_box box;
    const double *coarse;
    double *scratch;
    cop_metric metric;
} cop_refinement;

/* The functions run in many threads at once. */
typedef struct {
    int dim, nvar;
    /* The last so many variables are variable 0 times a concentration, admissible within bounds. */
    int carried;
    bool odd[COP_MAX_VARS][3]; /* changes sign in a mirror across this axis */
    const void *context;
    /* Whether all cells, with variable v of cell i at [v * stride + i], are admissible. Fills
     * `verdicts` unless it is NULL. Means of admissible states must be admissible. */
    bool (*admissible)(const void *context, const double *cells, ptrdiff_t stride, size_t count,
                       bool *verdicts);
    /* Gives each column of a strip its rule, and fills those with COP_PROBLEM. Those with
     * COP_REFLECT or COP_OUTFLOW may be left with any values. */
    void (*boundary)(const void *context, const cop_strip *strip, cop_boundary *kinds);
    /* Adjusts a strip that has just been filled with mirror images. `out` also reaches the cells
     * that they mirror. May be NULL. */
    void (*wall)(const void *context, const cop_strip *strip);
    /* Stands in for cop_prolong, with a context of its own. May be NULL. */
    void (*refine)(const void *refine_context, const cop_refinement *task);
    const void *refine_context;
} cop_rules;

#endif
