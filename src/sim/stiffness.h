/* How forces and sources limit the time step. Safe in any thread. */
#ifndef COP_SIM_STIFFNESS_H
#define COP_SIM_STIFFNESS_H

#include "amr/operations.h"
#include "src/input/config.h"

/* The `survey_sources` of cop_operations. */
void cop_survey_sources(const cop_config *config, cop_key key, const double *state, double time,
                        cop_patch_notes *notes, cop_speeds *speeds);

#endif
