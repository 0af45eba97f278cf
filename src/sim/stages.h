/* What turns the forward Euler step of a patch into the result of a Runge-Kutta stage. */
#ifndef COP_SIM_STAGES_H
#define COP_SIM_STAGES_H

#include "src/input/config.h"

/* cop_combine_stage for a patch, in a step of `dt`. It applies the force, if the kernel has left
 * that out. Safe in any thread. */
void cop_finish_stage(const cop_config *config, cop_key key, int stage, double dt,
                      const double *start, double *result, double *kept);

#endif
