/* Where gathered cells will differ from a calm state, from what is known of their sources. */
#ifndef COP_AMR_FORESEE_H
#define COP_AMR_FORESEE_H

#include "amr/moment.h"

/* The unrest in what cop_gather would give for `box`, counted like it. No cells are read. */
cop_unrest cop_foresee_unrest(const cop_moment *moment, int block, cop_box box);

/* The unrest in `part` of a prolongation to `level`, around `calm` if that is not NULL. */
cop_unrest cop_unrest_from_coarser(const cop_moment *moment, const cop_prolongation *prolongation,
                                   int level, cop_box part, const double *calm);

#endif
