#include "src/sim/walls.h"

#include "amr/boundary.h"
#include "amr/transfer.h"
#include "src/sim/forcing.h"
#include "src/sim/sample.h"

/* The cell `depth` layers beyond the wall in a column, or for a negative depth one inside. */
static void find_cell(const cop_strip *strip, int column, int depth, int cell[3])
{
    cell[0] = cell[1] = cell[2] = 0;
    cell[cop_strip_axis(strip->axis)] = column;
    cell[strip->axis] = strip->side ? depth : cop_box_extent(strip->cells, strip->axis) - 1 - depth;
}

/* Appends one layer's cells, each times its factor unless that is NULL. */
static void take_layer(const cop_config *config, const cop_strip *strip, int depth,
                       const double *factor, cop_points *points)
{
    for (int n = 0; n < cop_box_extent(strip->cells, cop_strip_axis(strip->axis)); n++) {
        int cell[3];
        find_cell(strip, n, depth, cell);
        const double *state = cop_field_from(strip->out, cell).data;
        for (int a = 0; a < 3; a++)
            points->x[a][points->count] =
                cop_cell_centre(&config->grid, strip->level, a, strip->cells.lo[a] + cell[a]);
        for (int v = 0; v < config->equations.nvar; v++)
            points->conserved[v][points->count] =
                state[v * strip->out.var] * (factor != NULL ? factor[n] : 1);
        points->count++;
    }
}

/* The slope along an axis of the density's logarithm that would bear the force on each point, at
 * one temperature. */
static void find_slopes(const cop_config *config, const cop_points *points, int axis, double *slope)
{
    const cop_equations *equations = &config->equations;
    const size_t count = (size_t)points->count;
    cop_point_values rates;
    double acceleration[3][COP_POINTS], sound[COP_POINTS];
    cop_find_rates(config, points, &rates);
    cop_find_acceleration(config, COP_SCATTERED,
                          (const double *[]){points->x[0], points->x[1], points->x[2]},
                          points->count, acceleration[0], COP_POINTS);
    config->kernels->add_force(equations, acceleration[0], points->conserved[0], rates.of[0],
                               COP_POINTS, count);
    config->kernels->sound_speeds(equations, points->conserved[0], COP_POINTS, count, sound);
    int momentum = 0;
    while (momentum < equations->nvar - 1 && !equations->variable[momentum].odd[axis])
        momentum++;
    const double gamma = equations->gamma > 0 ? equations->gamma : 1;
    for (size_t i = 0; i < count; i++)
        slope[i] = gamma * rates.of[momentum][i] / (points->conserved[0][i] * sound[i] * sound[i]);
}

/* Where a scale height has fewer than about two cells, the plain mirror image is the safer one. */
static double fade(double rise)
{
    const double square = rise * rise, fourth = square * square;
    return isfinite(rise) ? rise / (1 + fourth * fourth) : 0;
}

/* The outward rise of that logarithm across each cell of a ghost layer and the one that it mirrors,
 * together. `guess` foretells the ghosts' factors, or is NULL. */
static void find_rises(const cop_config *config, const cop_strip *strip, int depth,
                       const double *guess, double *rise)
{
    const double width = cop_cell_width(&config->grid, strip->level, strip->axis);
    double slope[COP_POINTS];
    cop_points points;
    points.time = strip->time;
    points.count = 0;
    take_layer(config, strip, -1 - depth, NULL, &points);
    const int columns = points.count;
    take_layer(config, strip, depth, guess, &points);
    find_slopes(config, &points, strip->axis, slope);
    for (int n = 0; n < columns; n++)
        rise[n] = fade((strip->side ? width : -width) * (slope[n] + slope[columns + n]));
}

void cop_stratify_wall(const void *context, const cop_strip *strip)
{
    const cop_config *config = context;
    const int axis = strip->axis, columns = cop_box_extent(strip->cells, cop_strip_axis(axis));
    double factor[COP_STRIP_COLUMNS], guess[COP_STRIP_COLUMNS];
    double own[COP_STRIP_COLUMNS],
        rise[COP_STRIP_COLUMNS] = {0}; /* of a layer, and the one before */
    for (int n = 0; n < columns; n++)
        factor[n] = 1;
    find_rises(config, strip, 0, NULL, own);
    for (int n = 0; n < columns; n++)
        guess[n] = exp(0.5 * own[n]);
    for (int depth = 0; depth < cop_box_extent(strip->cells, axis); depth++) {
        find_rises(config, strip, depth, guess, own);
        for (int n = 0; n < columns; n++) {
            const double ratio = exp(0.5 * (rise[n] + own[n]));
            rise[n] = own[n];
            factor[n] *= ratio;
            guess[n] = factor[n] * (depth == 0 ? ratio * ratio : ratio);
            int cell[3];
            find_cell(strip, n, depth, cell);
            for (int v = 0; v < config->equations.nvar; v++)
                cop_field_from(strip->out, cell).data[v * strip->out.var] *= factor[n];
        }
    }
}

static void mark_reflecting(const cop_config *config, cop_strip strip, double *marks,
                            ptrdiff_t step)
{
    double states[COP_MAX_VARS * COP_STRIP_COLUMNS];
    cop_boundary kinds[COP_STRIP_COLUMNS];
    strip.out = cop_box_field(states, strip.cells);
    cop_sample_boundary(config, &strip, kinds);
    for (int n = 0; n < cop_box_extent(strip.cells, cop_strip_axis(strip.axis)); n++)
        marks[n * step] = kinds[n] == COP_REFLECT;
}

void cop_mark_walls(const cop_config *config, const cop_task *task, double *memory,
                    cop_field wall[3][2])
{
    const cop_grid *grid = &config->grid;
    for (int f = 0; f < 2 * grid->dim; f++) {
        const int axis = f / 2, side = f % 2;
        const cop_boundary kind = grid->boundary[axis][side];
        const cop_box layer = cop_layer_beyond(grid, task->level, task->cells, axis, side);
        if (cop_box_is_empty(layer) || kind == COP_OUTFLOW)
            continue;
        const cop_field marks = wall[axis][side] = cop_box_field(memory, layer);
        memory += marks.var;
        for (ptrdiff_t i = 0; i < marks.var; i++)
            marks.data[i] = 1;
        for (int n = 0; kind == COP_PROBLEM && n < cop_strip_count(layer, axis); n++) {
            const cop_strip strip = {task->level, axis, side, cop_strip_cells(layer, axis, n),
                                     .time = task->time};
            mark_reflecting(config, strip,
                            cop_field_from(marks, cop_box_from(strip.cells, layer.lo).lo).data,
                            axis == 0 ? marks.row : 1);
        }
    }
}
