/* The search of `problem` boundaries for the edges of openings, which coarse cells would misplace
 * or miss. It covers the whole run, so the mesh is ready when a nozzle opens. */
#ifndef COP_SIM_OPENINGS_H
#define COP_SIM_OPENINGS_H

#include "amr/key_map.h"
#include "src/input/config.h"

#include <mpi.h>

/* Collective. Returns the places that must have children, the same on all ranks, each with the
 * last glance at which it holds an edge. */
cop_key_map cop_find_openings(MPI_Comm comm, const cop_config *config);

/* Whether the place `key` must have children at this time. */
bool cop_holds_opening(const cop_config *config, const cop_key_map *openings, cop_key key,
                       double time);

#endif
