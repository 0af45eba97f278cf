/* The places that the input holds refined, whatever the flow. */
#ifndef COP_SIM_REGIONS_H
#define COP_SIM_REGIONS_H

#include "src/input/config.h"

/* Whether the place `key` must have children: in a region of [amr], or at the start in one of the
 * problem's seeds. */
bool cop_is_held_fine(const cop_config *config, cop_key key, bool at_start);

#endif
