/* Turning one rank's fault into everyone's. */
#ifndef COP_AMR_AGREE_H
#define COP_AMR_AGREE_H

#include "base/error.h"

#include <mpi.h>

/* Collective. Returns whether no rank holds an error; otherwise all get the lowest such rank's. */
bool cop_agree(MPI_Comm comm, cop_error *error);

#endif
