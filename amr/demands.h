/* Where the mesh must be fine: a set of places that must have children. A place may be far from
 * the rank that names it, so a buffer around a feature can be of any width. */
#ifndef COP_AMR_DEMANDS_H
#define COP_AMR_DEMANDS_H

#include "amr/key_map.h"
#include "amr/mesh.h"
#include "base/memory.h"

typedef struct {
    int rank;
    cop_key key;
} cop_demand;

/* Zero-initialised means none. */
typedef struct {
    cop_key_map known;
    COP_LIST(cop_demand) list;
} cop_demands;

/* Demands children for a box of patch-sized places of `level`. It may reach out of the domain. */
void cop_demand_places(cop_demands *demands, const cop_grid *grid, int level, cop_box places);

/* Collective. Takes and clears `count` sets of demands. Returns the places that must have
 * children, with their ancestors, as far as they concern this rank's leaves and their families. */
cop_key_map cop_demands_deliver(const cop_mesh *mesh, cop_demands *sets, int count);

#endif
