/* A forward Euler step under a force takes rho (g dt)^2 / 2 from the gas's heat. So the force is an
 * integrating factor instead, as in Lawson's methods: states are blended as they would be at the
 * start of the step, and then accelerated exactly to their own time. */
#include "src/sim/stages.h"

#include "amr/transfer.h"
#include "integrators/runge_kutta.h"
#include "src/sim/forcing.h"

/* It is taken where the kernels take it: at the centroids. */
static void find_acceleration(const cop_config *config, const cop_batch *batch,
                              double acceleration[3][COP_POINTS])
{
    const cop_grid *grid = &config->grid;
    double x[3][COP_POINTS];
    if (config->forcing.has_field)
        cop_place_batch(grid, batch, x);
    if (config->forcing.has_field && grid->geometry != COP_CARTESIAN) {
        const cop_metric metric = cop_level_metric(grid, batch->level, batch->box.lo[0]);
        for (int i = 0; i < batch->count; i++)
            x[0][i] += cop_centroid_shift(metric, ((int)batch->first + i) % grid->patch) *
                       cop_cell_width(grid, batch->level, 0);
    }
    cop_find_acceleration(config, COP_SCATTERED, (const double *[]){x[0], x[1], x[2]}, batch->count,
                          acceleration[0], COP_POINTS);
}

void cop_finish_stage(const cop_config *config, cop_key key, int stage, double dt,
                      const double *start, double *result, double *kept)
{
    const cop_equations *equations = &config->equations;
    const size_t cells = cop_patch_cells(&config->grid), size = (size_t)equations->nvar * cells;
    int stages = 0;
    const cop_stage *rule = cop_stages(config->scheme.integrator, &stages) + stage;
    if (!config->scheme.kicks_between_stages) {
        cop_combine_stage(rule, start, result, kept, size);
        return;
    }
    const double end = stage + 1 < stages ? rule[1].time : 1;
    cop_batch batch = {key.level, cop_key_cells(&config->grid, key), .time = 0};
    while (cop_next_batch(&batch)) {
        const size_t count = (size_t)batch.count;
        double acceleration[3][COP_POINTS];
        find_acceleration(config, &batch, acceleration);
        config->kernels->kick(equations, acceleration[0], COP_POINTS, -rule->time * dt,
                              result + batch.first, (ptrdiff_t)cells, count);
        for (size_t at = batch.first; at < size; at += cells)
            cop_combine_stage(rule, start + at, result + at, kept != NULL ? kept + at : NULL,
                              count);
        config->kernels->kick(equations, acceleration[0], COP_POINTS, end * dt,
                              result + batch.first, (ptrdiff_t)cells, count);
    }
}
