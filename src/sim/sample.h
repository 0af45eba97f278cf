/* A problem's point values as the cell means that a level holds. */
#ifndef COP_SIM_SAMPLE_H
#define COP_SIM_SAMPLE_H

#include "amr/rules.h"
#include "src/input/config.h"

/* Fills `conserved`, laid out like a patch's state, from the initial data. */
void cop_sample_initial(const cop_config *config, cop_key key, double *conserved);

/* The same from the exact solution, which the problem must have. */
void cop_sample_exact(const cop_config *config, cop_key key, double time, double *conserved);

/* The `boundary` of cop_rules, for the cop_config `context`. */
void cop_sample_boundary(const void *context, const cop_strip *strip, cop_boundary *kinds);

#endif
