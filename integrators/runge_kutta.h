/* Every integrator as a table of stages, each a convex blend of forward Euler steps. */
#ifndef COP_INTEGRATORS_RUNGE_KUTTA_H
#define COP_INTEGRATORS_RUNGE_KUTTA_H

#include "integrators/step.h"

/* What a stage does to the kept state K: nothing, K = result, or K += keep_weight (E - K). */
typedef enum { COP_KEEP_NOTHING, COP_KEEP_RESULT, COP_KEEP_BLEND } cop_keep;

/* The stage's input stands at t + time dt. With U0 the state at t, and E a step of euler dt from
 * the input, its result is E + start_weight (U0 - E) + kept_weight (K - E). Then K changes. */
typedef struct {
    double time, euler, start_weight, kept_weight;
    cop_keep keep;
    double keep_weight;
} cop_stage;

/* The stages of an integrator, and their number. The SF-PIF schemes have one. */
const cop_stage *cop_stages(cop_integrator integrator, int *count);

/* Whether any of its stages uses K. */
bool cop_keeps_state(cop_integrator integrator);

/* Turns `count` values of E, in `result`, into the stage's result. `start` is U0; `kept` is K, and
 * may be NULL if the integrator keeps nothing. */
void cop_combine_stage(const cop_stage *stage, const double *start, double *result, double *kept,
                       size_t count);

#endif
