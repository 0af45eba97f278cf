/* The plans and memory that steps need. They change with the mesh, so a step allocates nothing. */
#ifndef COP_SIM_STEPPER_H
#define COP_SIM_STEPPER_H

#include "amr/flux_register.h"
#include "amr/gather.h"
#include "src/sim/simulation.h"

/* What some cells, and the inflow beside them, say about the next step. */
typedef struct {
    cop_signals signals; /* with the widths of level 0 */
    int64_t unsound;     /* patches with a state that is not admissible */
    int64_t cell_updates, limited_faces;
} cop_survey;

/* The patch's own state stays untouched until a step of level 0 has succeeded. */
typedef struct {
    double *buffer[2]; /* results go to these in turn */
    double *latest;    /* the newest result, or the patch's own state */
    double *half;      /* the state at the middle of a step, where a finer level reads it */
    double *kept;      /* a Runge-Kutta method's further register */
    cop_survey survey; /* of `latest` */
    double time;       /* at which `latest` stands */
} cop_patch_work;

/* One thread's memory. */
typedef struct {
    double *block;  /* a block with its ghosts */
    double *kernel; /* the integrator's workspace */
    double *gather;
    double *faces;   /* the fluxes through a block's faces */
    double *patches; /* two patches with two ghost layers, and one more variable */
    double **tiles;  /* two pointers per patch of a block */
    double *memory;  /* behind all the arrays of doubles */
    size_t size;
} cop_scratch;

typedef struct cop_stepper {
    cop_rules rules;
    int ghosts;
    int most_cells[3]; /* of a block */
    int threads;
    cop_scratch *scratch;

    cop_blocks blocks;
    cop_ghost_plan *ghost_plan;
    cop_flux_register *fluxes; /* NULL without flux correction */
    int count;
    cop_patch_work *work;
    double **visible; /* per patch: the state that ghost fill reads */

    cop_survey of_level[COP_MAX_LEVEL + 1]; /* on this rank, as of each level's last whole step */
    cop_survey global;
    MPI_Datatype survey_type;
    MPI_Op survey_merge;
} cop_stepper;

/* Makes simulation->stepper, as yet without plans. */
void cop_stepper_create(cop_simulation *simulation);

/* Collective. Partitions the mesh, which is new or has changed, and plans for it. */
void cop_stepper_plan(cop_simulation *simulation);

/* Makes the patches' own states the latest and the visible ones. */
void cop_stepper_rewind(cop_simulation *simulation);

/* Makes the latest states the patches' own. */
void cop_stepper_commit(cop_simulation *simulation);

/* The visible states, as standing at `time`. */
cop_moment cop_stepper_moment(const cop_stepper *stepper, double time);

/* The calling thread's scratch; under debug.poison it is filled with NaN. */
const cop_scratch *cop_stepper_scratch(const cop_simulation *simulation);

void cop_stepper_destroy(cop_simulation *simulation);

#endif
