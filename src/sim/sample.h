/* A problem's point values as the cell means that a level holds. */
#ifndef COP_SIM_SAMPLE_H
#define COP_SIM_SAMPLE_H

#include "amr/rules.h"
#include "src/input/config.h"

/* Fills `conserved`, laid out like a patch's state, from the initial data. */
void cop_sample_initial(const cop_config *config, cop_key key, double *conserved);

/* The same from the exact solution, which the problem must have. */
void cop_sample_exact(const cop_config *config, cop_key key, double time, double *conserved);

/* Whether a `problem` boundary may hold more than the mesh's cells show at a step's start. */
bool cop_inflow_may_surprise(const cop_config *config);

/* For such a boundary, fills a dense array of a layer beyond it with the primitive variables at the
 * cells' centres. One more variable tells the rules apart; where it is not 0, the others are. */
void cop_sample_inflow(const cop_config *config, int level, int axis, int side, cop_box layer,
                       double time, double *values);

/* The `boundary` of cop_rules, for the cop_config `context`. */
void cop_sample_boundary(const void *context, const cop_strip *strip, cop_boundary *kinds);

#endif
