/* The public face of coppice: add your own pieces, and get the full program. */
#ifndef COPPICE_H
#define COPPICE_H

#include "base/field.h"
#include "integrators/step.h"
#include "problems/problem.h"

/* A box of cells on one level, as a refinement criterion sees it. */
typedef struct {
    const cop_setup *setup;
    cop_field primitive; /* with the criterion's layers of ghost cells, corners included */
    const bool *watched; /* per variable: whether amr.variables names it */
    int cells[3];
    double lower[3], width[3]; /* cell i is centred at lower + (i + 1/2) width */
    double time;
    int level;
    /* Per watched variable: a size to measure changes against where its own is smaller. For a
     * velocity or a scalar it is the largest in the domain, and otherwise 0. */
    const double *scale;
} cop_cells;

/* A refinement criterion, chosen by amr.criterion. */
typedef struct {
    const char *name, *summary;
    double refine_above, coarsen_below; /* the defaults of the keys of these names */
    /* Fills `estimate`, a dense [z][y][x] array of one value per cell. Runs in many threads. */
    void (*estimate)(const cop_cells *cells, double *estimate);
    bool wide; /* reads two layers of ghost cells, not one */
} cop_criterion;

typedef enum { COP_INTEGRAL, COP_MINIMUM, COP_MAXIMUM } cop_reduction;

/* A further column of the history file: a function of each cell, reduced over the domain. */
typedef struct {
    const char *name;
    cop_reduction reduction;
    double (*value)(const cop_setup *setup, const double x[3], double time,
                    const double *primitive);
} cop_history_column;

/* What a program adds to the built-in pieces. Each list ends with NULL, or is NULL. */
typedef struct {
    const cop_problem *const *problems;
    const cop_kernels *const *kernels; /* each brings its system */
    const cop_criterion *const *criteria;
    const cop_history_column *const *columns;
} cop_extensions;

/* The whole program, MPI's start and end included. `extensions` may be NULL.
 * Returns the exit status. */
int cop_main(int argc, char **argv, const cop_extensions *extensions);

#endif
