/* The fastest signals in some cells, and in the inflow beside a patch, and the substep that they
 * allow. Safe in any thread. */
#ifndef COP_SIM_SIGNALS_H
#define COP_SIM_SIGNALS_H

#include "amr/operations.h"
#include "src/input/config.h"

/* Inflows and sources are looked at this often in a run, however long its steps are. */
enum { COP_GLANCES = 1024 };

/* What a change of a primitive variable is measured against where its own size is 0: `speed` for a
 * velocity, and 1 for a scalar. */
static inline double cop_least_scale(const cop_equations *equations, int v, double speed)
{
    const bool *odd = equations->variable[v].odd;
    return odd[0] || odd[1] || odd[2] ? speed : v >= equations->nvar - equations->carried;
}

/* A cell, in a patch or beside it. */
typedef struct {
    int index[3];
    double state[COP_MAX_VARS];
} cop_cell;

/* A copy of the cell whose variable v is values[v * stride]. */
cop_cell cop_cell_from(const cop_config *config, const double *values, ptrdiff_t stride,
                       const int index[3]);

/* The kernels' survey, with the widths of level 0. */
bool cop_survey_cells(const cop_config *config, const double *cells, ptrdiff_t stride,
                      ptrdiff_t count, cop_speeds *speeds);

/* The same, where with `bounded` a scalar outside [0, 1] is not admissible either. */
bool cop_survey_data(const cop_config *config, const double *cells, ptrdiff_t stride,
                     ptrdiff_t count, bool bounded, cop_speeds *speeds);

/* The same for the states that the problem gives next to a patch. Stops at one that is not
 * admissible, and leaves it in `last`. */
bool cop_survey_inflow(const cop_config *config, cop_key key, double time, bool bounded,
                       cop_speeds *speeds, cop_cell *last);

/* The longest substep of `level` that the sources allow, and that ends within time.cfl and
 * time.cfl_sum; infinite if nothing moves. */
double cop_stable_substep(const cop_config *config, const cop_speeds *speeds, int level);

#endif
