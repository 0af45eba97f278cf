/* In which tick of its substep each block advances. Ranks meet after every tick, so each spreads
 * its coarse blocks over the ticks that have least other work. No result depends on it. */
#ifndef COP_AMR_AGENDA_H
#define COP_AMR_AGENDA_H

#include "amr/blocks.h"

/* Fills delay[block] with the ticks between the start of its substep and its advance. A block with
 * a patch that is `read_by_finer` comes before the second substep of a finer level, which needs its
 * result and overwrites what it reads. Any other has until the end of its own. */
void cop_plan_delays(const cop_blocks *blocks, const bool *read_by_finer, cop_schedule schedule,
                     int deepest, int *delay);

#endif
