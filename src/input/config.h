/* The checked and resolved input of a run. No `auto` is left in it. */
#ifndef COP_INPUT_CONFIG_H
#define COP_INPUT_CONFIG_H

#include "amr/grid.h"
#include "src/input/diagnostics_config.h"
#include "src/input/forcing_config.h"
#include "src/input/stepping_config.h"

typedef struct {
    const char *name;
    double snapshot_interval, checkpoint_interval; /* 0 for none */
    int checkpoint_steps;                          /* 0 for none */
    int checkpoint_keep;                           /* 0 for all */
    int history_steps;                             /* 0 for no history */
    bool snapshots, checkpoints, summary, pictures;
    bool single_precision; /* of snapshots */
    bool exact_fields;     /* snapshots also hold the exact solution, where there is one */
    bool conserved_fields; /* and the conserved variables */
    bool outlines;         /* of patches, in pictures */
    int picture_width;     /* pixels across the domain's longer side */
    bool overwrite;        /* a new run may replace another run's files */

    int picture_variable;    /* among the primitives */
    bool picture_log;        /* the scale is logarithmic */
    int picture_normal;      /* the axis across the plane; 2 unless in 3D */
    double picture_at;       /* the plane's coordinate along it, within the domain */
    double molecular_weight; /* 0 for none */
} cop_output_config;

/* Switches for testing the program itself. */
typedef struct {
    bool poison;    /* scratch memory is set to NaN before each use */
    int spoil_step; /* from this step on, a cell of the last leaf goes bad; negative for never */
} cop_debug_config;

typedef struct {
    const cop_problem *problem;
    cop_setup setup; /* prepared */
    cop_equations equations;
    const cop_kernels *kernels;
    const cop_history_column *const *columns; /* ended by NULL */
    cop_diagnostics_config diagnostics;
    cop_forcing_config forcing;
    struct cop_arrays *arrays; /* see src/sim/arrays.h; set and freed by whoever runs, or NULL */
    cop_grid grid;
    cop_amr_config amr;
    cop_scheme scheme;
    cop_time_config time;
    cop_output_config output;
    cop_debug_config debug;
    const char *resolved;    /* INI text that gives this very configuration again */
    const char *warnings;    /* lines on what may not be meant, or NULL */
    bool refinement_changed; /* on resuming: an override changed a key of [amr] or [refine] */
    bool inflow_changed;     /* or one of [inflow] or [constants] */
    struct cop_config_storage *storage;
} cop_config;

/* Where the input comes from. */
typedef struct {
    const char *name; /* of the input file or checkpoint, for messages and output.name */
    const char *text; /* its bytes in any accepted encoding, or a checkpoint's `resolved` */
    size_t size;
    const char *const *overrides; /* "section.key=value" */
    int override_count;
    bool resuming; /* refuses the overrides that a checkpoint cannot follow */
} cop_input;

/* Reads a whole input file. Returns its bytes, to be freed, or NULL with COP_BAD_INPUT. */
char *cop_input_read(const char *path, size_t *size, cop_error *error);

/* Parses and checks the input, without MPI. Returns NULL on bad input, with `*complaints` set to
 * all its errors, one a line, to be freed. `extensions` may be NULL. */
cop_config *cop_config_create(const cop_input *input, const cop_extensions *extensions,
                              char **complaints);

/* Accepts NULL. */
void cop_config_destroy(cop_config *config);

#endif
