#include "src/sim/signals.h"

#include "amr/boundary.h"
#include "amr/survey.h"
#include "amr/transfer.h"
#include "src/sim/sample.h"

bool cop_survey_cells(const cop_config *config, const double *cells, ptrdiff_t stride,
                      ptrdiff_t count, cop_speeds *speeds)
{
    double width[3];
    cop_signals signals = {.sum_rate = speeds->sum_rate};
    for (int a = 0; a < 3; a++) {
        width[a] = cop_cell_width(&config->grid, 0, a);
        signals.speed[a] = speeds->along[a];
    }
    bool sound =
        config->kernels->survey(&config->equations, cells, stride, (size_t)count, width, &signals);
    for (int a = 0; a < 3; a++)
        speeds->along[a] = signals.speed[a];
    speeds->sum_rate = signals.sum_rate;
    return sound;
}

bool cop_survey_data(const cop_config *config, const double *cells, ptrdiff_t stride,
                     ptrdiff_t count, bool bounded, cop_speeds *speeds)
{
    return cop_survey_cells(config, cells, stride, count, speeds) &&
           (!bounded || config->equations.carried == 0 ||
            config->kernels->admissible(&config->equations, cells, stride, (size_t)count, NULL));
}

cop_cell cop_cell_from(const cop_config *config, const double *values, ptrdiff_t stride,
                       const int index[3])
{
    cop_cell copy = {{index[0], index[1], index[2]}, {0}};
    for (int v = 0; v < config->equations.nvar; v++)
        copy.state[v] = values[v * stride];
    return copy;
}

/* Stops at an inflow state that is not admissible, and leaves it in `last`. */
static bool survey_strip(const cop_config *config, cop_strip strip, bool bounded,
                         cop_speeds *speeds, cop_cell *last)
{
    const int along = cop_strip_axis(strip.axis), count = cop_box_extent(strip.cells, along);
    double states[COP_MAX_VARS * COP_STRIP_COLUMNS];
    cop_boundary kinds[COP_STRIP_COLUMNS];
    strip.out = cop_box_field(states, strip.cells);
    cop_sample_boundary(config, &strip, kinds);
    for (int first = 0, end = 0; first < count; first = ++end) {
        while (end < count && kinds[end] == COP_PROBLEM)
            end++;
        if (first == end ||
            cop_survey_data(config, states + first, count, end - first, bounded, speeds))
            continue;
        while (cop_survey_data(config, states + first, count, 1, bounded, speeds))
            first++;
        *last = cop_cell_from(config, states + first, count, strip.cells.lo);
        last->index[along] += first;
        return false;
    }
    return true;
}

bool cop_survey_inflow(const cop_config *config, cop_key key, double time, bool bounded,
                       cop_speeds *speeds, cop_cell *last)
{
    const cop_grid *grid = &config->grid;
    for (int f = 0; f < 2 * grid->dim; f++) {
        int axis = f / 2, side = f % 2;
        if (grid->boundary[axis][side] != COP_PROBLEM)
            continue;
        cop_box layer = cop_layer_beyond(grid, key.level, cop_key_cells(grid, key), axis, side);
        for (int n = 0; !cop_box_is_empty(layer) && n < cop_strip_count(layer, axis); n++) {
            cop_strip strip = {key.level, axis, side, cop_strip_cells(layer, axis, n),
                               .time = time};
            if (!survey_strip(config, strip, bounded, speeds, last))
                return false;
        }
    }
    return true;
}

double cop_stable_substep(const cop_config *config, const cop_speeds *speeds, int level)
{
    double dt = config->time.cfl / cop_crossing_rate(&config->grid, speeds);
    if (config->time.cfl_sum > 0)
        dt = fmin(dt, config->time.cfl_sum / speeds->sum_rate);
    dt = ldexp(dt, -level);
    if (speeds->pull > 0) /* the speeds grow by the pull times dt */
        dt = 2 / (1 / dt + sqrt(1 / (dt * dt) + 4 * ldexp(speeds->pull, level) / config->time.cfl));
    return speeds->pace > 0 ? fmin(dt, 1 / speeds->pace) : dt;
}
