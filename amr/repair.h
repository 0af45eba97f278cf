/* Making cells admissible again without changing their totals. */
#ifndef COP_AMR_REPAIR_H
#define COP_AMR_REPAIR_H

#include "amr/grid.h"
#include "amr/rules.h"

/* Pulls a dense [variable][count] array of cells toward their admissible `mean` until all are
 * admissible. If only carried variables are at fault, only they move; those of the mean may
 * be out of bounds. `trial` is as large as `cells`. */
void cop_pull_to_mean(const cop_rules *rules, double *cells, size_t count, const double *mean,
                      double *trial);

/* Pulls each inadmissible cell of a patch, with the smallest aligned block around it that has an
 * admissible mean, toward that mean. A block has at most `largest` cells along an edge. Returns
 * whether all cells then are admissible. `scratch` holds two states of a patch. */
bool cop_repair_patch(const cop_rules *rules, const cop_grid *grid, cop_key key, int largest,
                      double *state, double *scratch);

#endif
