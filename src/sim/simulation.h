/* The state of a run and its advance in time. All functions are collective, and fail on all ranks
 * alike. What follows from a state depends on the configuration, the leaves, their values and the
 * timeline alone. */
#ifndef COP_SIM_SIMULATION_H
#define COP_SIM_SIMULATION_H

#include "amr/costs.h"
#include "amr/key_map.h"
#include "amr/mesh.h"
#include "src/input/config.h"

/* The same on every rank; a checkpoint keeps all of it. */
typedef struct {
    double time;
    double dt;          /* of the last step of level 0 */
    double lowest_rate; /* the least speed over cell width so far: reveals a collapse of dt */
    int64_t step;
    int64_t cell_updates, ghost_exchanges, flux_corrections, limited_faces, regrids, retries;
    int64_t limited_sources;
    int64_t halving_levels; /* bit l: level l halves the step, under amr.subcycle = cheapest */
} cop_timeline;

typedef struct {
    const cop_config *config;
    cop_mesh *mesh;
    cop_timeline timeline;
    cop_costs costs;
    double scale[COP_MAX_VARS]; /* see cop_cells; renewed before each regrid */
    struct cop_stepper *stepper;
    struct cop_equilibrium *equilibrium; /* NULL if there is none */
    double trial_dt;                     /* of the step that is being tried */
    bool cautious;                       /* while a failed step is taken again */
    cop_key_map openings;                /* see openings.h */
    /* Whether a scalar outside [0, 1] is refused: in the cells while they are initial data, and in
     * the inflow unless a stored run has had one there all along. */
    bool bounds_cells, bounds_inflow;
} cop_simulation;

/* Sets the initial data, refined from the problem itself. Returns NULL, with COP_BAD_INPUT and
 * the place, if they are not admissible. */
cop_simulation *cop_simulation_start(MPI_Comm comm, const cop_config *config, cop_error *error);

/* Goes on from a mesh with its values, which it takes over even if it fails and returns NULL. */
cop_simulation *cop_simulation_resume(const cop_config *config, cop_mesh *mesh,
                                      const cop_timeline *timeline, cop_error *error);

/* Takes one step of level 0, then regrids if that is due. A step that would pass `until`, or end
 * a sliver before it, ends exactly there. On failure the state is the last good one, and the
 * message gives step, position and level. */
bool cop_simulation_step(cop_simulation *simulation, double until, cop_error *error);

/* Accepts NULL. */
void cop_simulation_destroy(cop_simulation *simulation);

#endif
