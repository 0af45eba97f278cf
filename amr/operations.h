/* All that the adaptive algorithm asks of a program: what to do to a box of cells, and the
 * numbers that steer it. */
#ifndef COP_AMR_OPERATIONS_H
#define COP_AMR_OPERATIONS_H

#include "amr/grid.h"
#include "amr/rules.h"

#include <stdint.h>

/* What limits the time step in some cells. Those of several parts merge by their maxima. */
typedef struct {
    double along[3]; /* the fastest signal along each axis */
    double sum_rate; /* the most cells of level 0 that one crosses in unit time, on all axes */
    double pull;     /* the largest acceleration in cells of level 0, summed over the axes */
    double pace;     /* substeps in unit time that sources ask for, on whatever level */
} cop_speeds;

/* What the operations remember of a patch until the mesh changes. It starts zeroed. */
typedef struct {
    bool taken;
    double acceleration[3]; /* the largest along each axis */
} cop_patch_notes;

/* What happened in some advances. Those of several parts merge by their sums. */
typedef struct {
    int64_t limited_faces;
    int64_t limited_sources; /* cells that could not bear their whole source */
    int64_t spoiled_cells;   /* that are not admissible, and should be repaired from those nearby */
} cop_events;

/* One block, to be advanced from `time` by `dt`. Fields are counted from its lower corner. */
typedef struct {
    int level;
    cop_box cells; /* among all cells of the level */
    double time, dt;
    cop_speeds fastest; /* in the whole mesh, at `time` */
    cop_field state;    /* with its ghosts; may be spoilt */
    cop_tiles next;     /* receives the state after dt */
    cop_tiles half;     /* receives an admissible state at dt/2; `tile` is NULL if unwanted */
    /* Receive the fluxes through the block's faces; `data` is NULL if unwanted. */
    cop_field face_flux[3][2];
    double *workspace;
    /* Layers at each side that feel only one state. Only the other cells and their ghosts
     * are in `state`. */
    int calm_layers[3][2];
    double **kept; /* NULL at first; memory left here stays the block's until the mesh changes */
} cop_task;

/* Cells whose need for refinement is to be estimated. */
typedef struct {
    int level;
    cop_box cells; /* among all cells of the level */
    int ghosts;
    const double *conserved; /* a dense array of the cells and their ghosts */
    double time;
    double *workspace; /* as large as that */
} cop_window;

enum { COP_MAX_STAGES = 5 };

/* Where in a substep a stage's input stands and how far it is advanced, as fractions of it. */
typedef struct {
    double start, length;
} cop_stage_span;

/* The functions run in many threads at once. */
typedef struct {
    cop_rules rules;
    int ghosts;        /* layers that an advance reads; at most COP_MAX_GHOSTS */
    int felt;          /* those that must be uniform for a cell to stay as it is */
    int most_cells[3]; /* of a block; multiples of the patch size */
    size_t workspace;  /* doubles that a thread needs for such a block */
    int stages;        /* several stages cannot be subcycled */
    cop_stage_span stage[COP_MAX_STAGES];
    bool keeps;        /* whether `finish` needs a state of its own for each patch */
    bool wide_windows; /* whether `estimate` needs two layers of ghosts, not one */
    /* Whether `advance` takes calm layers. A uniform state must then be its own restriction,
     * prolongation and, if at rest, mirror image. */
    bool skips_calm;
    bool ignores_calm; /* whether every estimate in a uniform window is 0 */
    const void *context;

    /* Where in the workspace a block of these cells is to be gathered with its ghosts. */
    cop_field (*place)(const void *context, cop_box cells, double *workspace);
    cop_events (*advance)(const void *context, const cop_task *task);
    /* Turns what `advance` and the flux correction made of a local patch into a stage's result. */
    void (*finish)(const void *context, int patch, int stage, double *result, double *kept);
    /* Raises `speeds` to cover a dense [variable][count] array. Returns whether all its cells are
     * admissible. */
    bool (*survey)(const void *context, const double *cells, size_t count, cop_speeds *speeds);
    /* The same for what the boundaries bring to a patch. */
    bool (*survey_inflow)(const void *context, cop_key key, double time, cop_speeds *speeds);
    /* The same for the forces and sources in a sound patch, after those two. May be NULL. */
    void (*survey_sources)(const void *context, cop_key key, const double *state, double time,
                           cop_patch_notes *notes, cop_speeds *speeds);
    /* The longest substep that `level` can take at these speeds; may be infinite. */
    double (*stable_substep)(const void *context, const cop_speeds *speeds, int level);
    /* Fills a dense array with one number for each of the window's cells. May be NULL. */
    void (*estimate)(const void *context, const cop_window *window, double *estimate);
    /* The same with the least level that each cell asks for. May be NULL. */
    void (*wanted_levels)(const void *context, const cop_window *window, double *levels);
    /* Whether a place must have children whatever the estimates say. What holds for a place must
     * hold for its parent. */
    bool (*must_split)(const void *context, cop_key key, bool at_start);
} cop_operations;

/* Which levels halve the substep of the next coarser one. */
typedef enum { COP_SUBCYCLE_NONE, COP_SUBCYCLE_ALL, COP_SUBCYCLE_CHEAPEST } cop_subcycling;

typedef struct {
    cop_subcycling subcycle;
    bool own_speeds; /* a level's substep follows its own signals, not the fastest anywhere */
    double fixed_dt; /* of level 0; 0 if the speeds decide */
    bool flux_correction;
    bool balance_by_time;               /* a slow rank gets fewer patches */
    double refine_above, coarsen_below; /* for the estimates */
    int regrid_interval;                /* steps between regrids */
    int buffer;  /* cells kept around a feature beyond those that it can travel */
    bool poison; /* scratch memory is set to NaN before each use */
} cop_policy;

#endif
