/* A problem's point values as the cell means that a level holds. */
#ifndef COP_SIM_SAMPLE_H
#define COP_SIM_SAMPLE_H

#include "src/input/config.h"

/* Fills `conserved`, laid out like a patch's state, from the initial data. */
void cop_sample_initial(const cop_config *config, cop_key key, double *conserved);

/* The same from the exact solution, which the problem must have. */
void cop_sample_exact(const cop_config *config, cop_key key, double time, double *conserved);

/* The rule for `cell` of `level`, which lies beyond the `problem` boundary on that side of that
 * axis. For COP_PROBLEM it fills conserved[0 .. nvar). */
cop_boundary cop_sample_boundary(const cop_config *config, int level, const int cell[3], int axis,
                                 int side, double time, double *conserved);

#endif
