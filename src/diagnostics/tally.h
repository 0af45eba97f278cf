/* Sums and maxima over all leaves, with the same bits on any number of ranks and threads. */
#ifndef COP_DIAGNOSTICS_TALLY_H
#define COP_DIAGNOSTICS_TALLY_H

#include "src/diagnostics/exact_sum.h"
#include "src/sim/simulation.h"

/* One thread's running results. */
typedef struct {
    cop_sum *sum;
    double *maximum;
    double *scratch; /* room for the states of two patches */
} cop_tally;

/* Adds a local patch to the tally. Runs in many threads at once. */
typedef void cop_tally_function(const cop_simulation *simulation, int patch, cop_tally *tally);

static inline void cop_raise(double *maximum, double value)
{
    if (value > *maximum)
        *maximum = value;
}

/* Collective. Gives every rank the sums, followed by the maxima (-infinity where never raised), to
 * be freed. */
double *cop_tally_leaves(const cop_simulation *simulation, cop_tally_function *visit, int sums,
                         int maxima);

#endif
