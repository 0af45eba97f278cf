/* The resolved sections [amr] and [time]. */
#ifndef COP_INPUT_STEPPING_CONFIG_H
#define COP_INPUT_STEPPING_CONFIG_H

#include "amr/operations.h"
#include "src/coppice.h"

enum { COP_MAX_REGIONS = 64 };

/* A box held at `level` or finer. */
typedef struct {
    int level;
    cop_extent extent;
} cop_region;

typedef struct {
    const cop_criterion *criterion; /* NULL for `none` */
    double refine_above, coarsen_below;
    bool watched[COP_MAX_VARS]; /* amr.variables */
    int regrid_interval;        /* steps of level 0 between regrids */
    int buffer;                 /* cells kept around a feature beyond those that it can travel */
    cop_region region[COP_MAX_REGIONS];
    int region_count;
    cop_subcycling subcycle;
    const char *subcycle_word; /* the same, as the input has it */
    bool balance_by_time, q_term, flux_correction;
} cop_amr_config;

typedef struct {
    double end, cfl;
    double cfl_sum;    /* 0 for none */
    int gentle_steps;  /* the first ones, which are half as long */
    double dt;         /* 0 unless fixed */
    int64_t max_steps; /* negative for no limit */
    int retries;       /* of a failed step, each with half the time step */
} cop_time_config;

#endif
