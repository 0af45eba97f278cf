/* The plans and memory that steps need. They change with the mesh, so a step allocates nothing. */
#ifndef COP_AMR_STEPPER_H
#define COP_AMR_STEPPER_H

#include "amr/costs.h"
#include "amr/flux_register.h"
#include "amr/gather.h"
#include "amr/schedule.h"

/* What some patches, and the inflow beside them, say about their last advance and their next. */
typedef struct {
    cop_speeds speeds;
    cop_speeds rim; /* in the cells beside a finer level, under cop_policy.own_speeds */
    int64_t patches;
    int64_t unsound; /* those with a state that is not admissible */
    cop_events events;
    int64_t advances, most_advances; /* of patches in the last round: all, and the most on a rank */
} cop_survey;

/* The patch's own state stays untouched until a whole step has succeeded. */
typedef struct {
    double *buffer[2]; /* results go to these in turn */
    double *latest;    /* the newest result, or the patch's own state */
    double *half;      /* the state at the middle of a substep, where a finer level reads it */
    double *kept;      /* see cop_operations.keeps */
    cop_survey survey; /* of `latest` */
    double time;       /* at which `latest` stands */
    cop_unrest unrest, half_unrest; /* of `latest` and `half` */
    cop_patch_notes notes;
} cop_patch_work;

/* One thread's memory. */
typedef struct {
    double *workspace; /* the operations' */
    double *gather;
    double *faces;   /* the fluxes through a block's faces */
    double *patches; /* two windows, and one more variable */
    double **tiles;  /* two pointers per patch of a block */
    double *memory;  /* behind all the arrays of doubles */
    size_t size;
} cop_scratch;

/* A state for each patch, and what is known of it. */
typedef struct {
    double **state;
    cop_unrest *unrest;
} cop_view;

enum { COP_VIEWS = 3 }; /* a patch is read by its own level and the two beside it */

typedef struct cop_stepper {
    cop_mesh *mesh;
    cop_operations operations;
    cop_policy policy;
    cop_costs *costs;
    cop_effort effort; /* of late, under cop_policy.balance_by_time */
    int threads;
    cop_scratch *scratch;

    cop_schedule schedule;
    cop_blocks blocks;
    cop_ghost_plan *ghost_plan;
    cop_flux_register *fluxes; /* NULL without flux correction */
    int count;
    cop_patch_work *work;
    int *delay;       /* per block; see agenda.h */
    double **kept;    /* per block; see cop_task */
    int *due;         /* room for the numbers of a round's blocks */
    cop_view visible; /* each patch's state at the start of the round, where that is read */
    /* What was visible when a level's substep began, at [level % COP_VIEWS], and the speeds then.
     */
    cop_view seen[COP_VIEWS];
    cop_speeds fastest[COP_MAX_LEVEL + 1];

    /* On all ranks together, as of the end of each level's last substep or stage. */
    cop_survey of_level[COP_MAX_LEVEL + 1], whole;
    MPI_Datatype survey_type;
    MPI_Op survey_merge;
} cop_stepper;

/* Collective. Partitions the mesh and plans for it. The mesh and `costs` stay the caller's.
 * Where the policy leaves the schedule open, `chosen` holds until the first regrid. */
cop_stepper *cop_stepper_create(cop_mesh *mesh, const cop_operations *operations,
                                const cop_policy *policy, cop_schedule chosen, cop_costs *costs);

/* Collective. Partitions the mesh and plans for it, after a change of the mesh or the schedule. */
void cop_stepper_plan(cop_stepper *stepper);

/* Collective. Brings each family of leaves onto one rank, with plans that serve a regrid alone. */
void cop_stepper_plan_regrid(cop_stepper *stepper);

/* Makes the patches' own states the latest and the visible ones. */
void cop_stepper_rewind(cop_stepper *stepper);

/* Makes the latest states the patches' own and the visible ones. */
void cop_stepper_commit(cop_stepper *stepper);

/* Makes the latest states the visible ones. */
void cop_stepper_show_latest(cop_stepper *stepper);

/* The visible states, as standing at `time`. */
cop_moment cop_stepper_moment(const cop_stepper *stepper, double time);

/* The calling thread's scratch; filled with NaN if the policy says so. */
const cop_scratch *cop_stepper_scratch(const cop_stepper *stepper);

/* How many states a patch holds during a step, on average in a typical mesh. */
double cop_states_per_patch(int stages, bool keeps, bool subcycled);

void cop_stepper_destroy(cop_stepper *stepper);

#endif
