/* The cells of the run's [equilibrium] on any level, kept from one step to the next. */
#ifndef COP_SIM_EQUILIBRIUM_H
#define COP_SIM_EQUILIBRIUM_H

#include "amr/rules.h"
#include "src/input/config.h"

typedef struct cop_equilibrium cop_equilibrium;

/* NULL if the input gives none. `rules` are the run's own. */
cop_equilibrium *cop_equilibrium_create(const cop_config *config, const cop_rules *rules);

/* Accepts NULL. */
void cop_equilibrium_destroy(cop_equilibrium *equilibrium);

/* Frees the cells that nothing has read since the last call. Not for parallel regions. */
void cop_equilibrium_tidy(cop_equilibrium *equilibrium);

/* What cop_gather gives for a mesh in equilibrium: beyond the domain are the run's walls and
 * outflows as of `time`, and the formulas in place of its inflows. Safe in any thread. */
void cop_gather_equilibrium(cop_equilibrium *equilibrium, int level, cop_box box, double time,
                            cop_field out);

/* Takes from a patch of sampled initial data the error that sampling makes in the equilibrium, so
 * that equal formulas give equal bits. Safe in any thread. */
void cop_settle_initial(cop_equilibrium *equilibrium, cop_key key, double *conserved);

#endif
