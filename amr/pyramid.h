/* One array of cells over the whole domain, of any size, as every level would hold it.
 *
 * The array is remapped onto its home: the coarsest level that is as fine along every axis, or else
 * the finest. The other levels follow by restriction and prolongation, so any mesh has the array's
 * totals. Cells are worked out on demand, in bounded memory, and do not depend on the box that is
 * asked for. */
#ifndef COP_AMR_PYRAMID_H
#define COP_AMR_PYRAMID_H

#include "amr/grid.h"
#include "amr/rules.h"
#include "base/error.h"

/* Fills a dense array with the admissible conserved values of a box of the array's cells, or
 * fails. */
typedef void cop_array_reader(const void *context, cop_box box, double *cells, cop_error *error);

typedef struct {
    const cop_grid *grid;
    const cop_rules *rules;
    cop_array_reader *read;
    const void *context;
    cop_box part; /* the cells of the array that cover the domain */
    bool flat[3]; /* along such an axis, the array and every level have one cell */
    double *held[COP_MAX_LEVEL + 1]; /* whole levels, or NULL */
} cop_pyramid;

/* All cells of a level. */
cop_box cop_pyramid_level(const cop_pyramid *pyramid, int level);

/* Fills `out`, counted from the lower corner of `box`, which lies within the level. Safe in any
 * thread if `read` is. */
void cop_pyramid_fill(const cop_pyramid *pyramid, int level, cop_box box, cop_field out,
                      cop_error *error);

/* Takes the home and the coarser levels into memory. Nothing is read after that. */
void cop_pyramid_hold(cop_pyramid *pyramid, cop_error *error);

void cop_pyramid_release(cop_pyramid *pyramid);

#endif
