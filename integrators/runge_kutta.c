#include "integrators/runge_kutta.h"

#include <string.h>

static const cop_stage single[] = {{.time = 0, .euler = 1}};

/* SSP(3,3) of Shu and Osher. */
static const cop_stage third_order[] = {{.time = 0, .euler = 1},
                                        {.time = 1, .euler = 1, .start_weight = 3.0 / 4},
                                        {.time = 0.5, .euler = 1, .start_weight = 1.0 / 3}};

/* SSP(5,4) of Spiteri and Ruuth. Its last stage draws on the result of the second and on the Euler
 * step of the fourth, which K gathers. */
#define SSP_STEP 0.663050807850947
static const cop_stage fourth_order[] = {
    {.time = 0, .euler = 0.391752226571890},
    {.time = 0.391752226571890,
     .euler = SSP_STEP,
     .start_weight = 0.444370493651235,
     .keep = COP_KEEP_RESULT},
    {.time = 0.586079689311540, .euler = SSP_STEP, .start_weight = 0.620101851488403},
    {.time = 0.474542363121400,
     .euler = SSP_STEP,
     .start_weight = 0.178079954393132,
     .keep = COP_KEEP_BLEND,
     .keep_weight = 0.096059710526147 / 0.613291382496732},
    {.time = 0.935010630967653,
     .euler = 0.226007483236906 / 0.386708617503269,
     .kept_weight = 0.613291382496732}};

const cop_stage *cop_stages(cop_integrator integrator, int *count)
{
    *count = integrator == COP_RK4 ? 5 : integrator == COP_RK3 ? 3 : 1;
    return integrator == COP_RK4 ? fourth_order : integrator == COP_RK3 ? third_order : single;
}

bool cop_keeps_state(cop_integrator integrator)
{
    int count = 0;
    const cop_stage *stage = cop_stages(integrator, &count);
    for (int s = 0; s < count; s++)
        if (stage[s].keep != COP_KEEP_NOTHING)
            return true;
    return false;
}

void cop_combine_stage(const cop_stage *stage, const double *start, double *result, double *kept,
                       size_t count)
{
    const cop_stage rule = *stage;
    if (rule.kept_weight != 0 || rule.keep == COP_KEEP_BLEND) {
#pragma omp simd
        for (size_t i = 0; i < count; i++) {
            double euler = result[i];
            result[i] +=
                rule.start_weight * (start[i] - euler) + rule.kept_weight * (kept[i] - euler);
            kept[i] += rule.keep_weight * (euler - kept[i]);
        }
    } else if (rule.start_weight != 0) {
#pragma omp simd
        for (size_t i = 0; i < count; i++)
            result[i] += rule.start_weight * (start[i] - result[i]);
    }
    if (rule.keep == COP_KEEP_RESULT)
        memcpy(kept, result, count * sizeof *kept);
}
