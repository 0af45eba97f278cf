/* Walls beside gas that forces or sources act on. Safe in any thread. */
#ifndef COP_SIM_WALLS_H
#define COP_SIM_WALLS_H

#include "amr/operations.h"
#include "src/input/config.h"

/* The `wall` of cop_rules, for the cop_config `context`. At a wall the pressure's slope bears the
 * whole normal force, so the mirror images are scaled until they continue that slope. */
void cop_stratify_wall(const void *context, const cop_strip *strip);

/* Fills cop_step.wall for a block. `memory` has room for the cells along all its faces. */
void cop_mark_walls(const cop_config *config, const cop_task *task, double *memory,
                    cop_field wall[3][2]);

#endif
