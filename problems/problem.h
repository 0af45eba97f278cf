/* A problem: initial, boundary and exact data as functions of position. All are point values of
 * the system's primitive variables; the program turns them into cell means. The functions run in
 * many threads at once, and `primitive` arrives zeroed. Coordinates that a run lacks are 0. */
#ifndef COP_PROBLEMS_PROBLEM_H
#define COP_PROBLEMS_PROBLEM_H

#include "base/boundary.h"
#include "physics/source.h"
#include "physics/system.h"

enum { COP_MAX_SEEDS = 8 };

/* A box in space. */
typedef struct {
    double lower[3], upper[3];
} cop_extent;

/* One `key = text` of a section that holds formulas, such as [initial] or [constants]. */
typedef struct {
    const char *section, *key, *text;
    const char *origin; /* for messages: "run.ini:12" */
} cop_formula;

/* What a problem knows of the run. */
typedef struct {
    const cop_equations *equations;
    int dim;
    cop_extent domain;
    bool periodic[3];       /* whether the domain wraps around along each axis */
    double finest_width[3]; /* of a cell on level amr.max_level */
    const cop_formula *formulas;
    int formula_count;
    void *data; /* the problem's own struct: zeroed, then filled from its parameters */

    /* `prepare` may change the rest. */
    bool has_exact; /* starts as whether the problem has `exact` */
    /* Boxes that start on the finest level, for features that a coarse cell would miss. */
    cop_extent seed[COP_MAX_SEEDS];
    int seed_count;
    /* These spare the search for what comes later, or between the cells. */
    bool
        plain_boundary; /* it has no pulse, no opening that the mesh misses, nothing faster later */
    bool steady_boundary, steady_source; /* the function ignores the time */
} cop_setup;

/* Only `name` and `initial` are required. */
typedef struct {
    const char *name, *summary;
    /* Lines of "section.key = value" that replace the program's defaults: domain, boundaries,
     * system, gamma, end time. Corners may list three numbers; a 2D run takes the first two. */
    const char *defaults;
    int dim;                         /* the only dimension that it runs in, or 0 for any */
    bool any_system;                 /* otherwise only the system of its defaults, or Euler */
    bool takes_formulas;             /* of [initial], [inflow] and [exact] */
    const cop_parameter *parameters; /* of section [problem] */
    size_t data_size;

    /* Checks the parameters (COP_BAD_INPUT) and derives what the rest needs; also on resuming. */
    bool (*prepare)(cop_setup *setup, cop_error *error);
    /* Frees what `prepare` allocated, whether or not it succeeded. */
    void (*release)(cop_setup *setup);
    void (*initial)(const cop_setup *setup, const double x[3], double *primitive);
    /* At a point beyond a `problem` boundary (side 0 is the lower one): fills `primitive` and
     * returns COP_PROBLEM, or returns COP_REFLECT or COP_OUTFLOW. The cell next to the boundary
     * picks the rule for those behind it. Without this function, such a boundary takes the exact
     * solution, or else keeps the initial data. */
    cop_boundary (*boundary)(const cop_setup *setup, int axis, int side, const double x[3],
                             double time, double *primitive);
    void (*exact)(const cop_setup *setup, const double x[3], double time, double *primitive);
    /* A potential per mass that stays in time. Returns it, and fills `gradient`. */
    double (*potential)(const cop_setup *setup, const double x[3], double gradient[3]);
    /* Adds to the rates of the conserved variables at many points, ghost cells included. */
    void (*source)(const cop_setup *setup, const cop_source_points *points);
    /* Outside Cartesian geometry x[0] is the radius: see cop_equations.geometry. */
    bool cartesian_only;
    const char *radial_defaults; /* take the place of `defaults` there, unless NULL */
} cop_problem;

/* The shipped problems, ended by NULL. */
extern const cop_problem *const cop_builtin_problems[];

#endif
