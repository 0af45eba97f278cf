/* Refusing an [equilibrium] that is none. Both functions are collective, pass a run without one,
 * and fail with COP_BAD_INPUT and the place. */
#ifndef COP_SIM_EQUILIBRIUM_CHECK_H
#define COP_SIM_EQUILIBRIUM_CHECK_H

#include "amr/mesh.h"
#include "src/input/config.h"

/* Looks at level 0, or at some patches all over it if it is large. */
bool cop_check_equilibrium(MPI_Comm comm, const cop_config *config, cop_error *error);

/* Looks at every leaf. */
bool cop_check_equilibrium_on(const cop_mesh *mesh, const cop_config *config, cop_error *error);

#endif
