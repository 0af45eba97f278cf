/* Gathering cells with their ghosts. A value depends on its position and level alone, never on the
 * block that asks for it or on the partition. */
#ifndef COP_AMR_GATHER_H
#define COP_AMR_GATHER_H

#include "amr/moment.h"

/* Collective. Starts the one exchange that serves the blocks of `first_level` and finer. Blocks
 * that are not `remote` can be gathered at once. What comes for a level stays until its next
 * exchange. */
void cop_exchange_start(const cop_moment *moment, int first_level);

/* Waits until the other blocks can be gathered too. */
void cop_exchange_wait(const cop_moment *moment);

/* Doubles of scratch that cop_gather needs. */
size_t cop_gather_scratch_size(const cop_grid *grid, const cop_rules *rules);

/* Fills `out`, counted from the lower corner of `box`. The box lies within the planned layers of
 * the block, and no further out of the domain than into it. Safe in any thread. */
void cop_gather(const cop_moment *moment, int block, cop_box box, cop_field out, double *scratch);

#endif
