/* A block of the mesh as the kernels see it. Safe in any thread. */
#ifndef COP_SIM_ADVANCE_H
#define COP_SIM_ADVANCE_H

#include "amr/operations.h"
#include "src/sim/simulation.h"

/* The ghost layers that the run's kernels read. */
int cop_kernel_ghosts(const cop_config *config);

/* The layers around a cell that the kernels test before they leave it as it is, or more. */
int cop_kernel_felt(const cop_config *config);

/* Doubles for a block of up to `most_cells` with its ghosts, and for the kernels' own use. */
size_t cop_kernel_workspace(const cop_config *config, const int most_cells[3]);

/* The step that a task asks of the kernels. Parts of it lie in the task's workspace. */
cop_step cop_step_of(const cop_config *config, const cop_task *task);

/* The `place` and the `advance` of cop_operations. */
cop_field cop_place_block(const cop_config *config, cop_box cells, double *workspace);
cop_events cop_run_kernel(const cop_simulation *simulation, const cop_task *task);

#endif
