/* A probe interpolates on the level of its leaf, among cells and ghosts. A ghost depends on its
 * position and level alone, so the partition does not enter. */
#include "src/diagnostics/probe.h"

#include "amr/leaf_index.h"
#include "amr/stepper.h"
#include "amr/transfer.h"
#include "problems/formula_set.h"

#include <stdlib.h>
#include <string.h>

enum { WIDTH = 4, MOST_CELLS = WIDTH * WIDTH * WIDTH };

/* A coordinate, counted in cells of `level`. */
static double position_of(const cop_grid *grid, int level, int axis, double x)
{
    const double share = (x - grid->lower[axis]) / (grid->upper[axis] - grid->lower[axis]);
    return ldexp(share * cop_level_cells(grid, 0, axis), level);
}

/* A point on a face belongs to the cell above it, if there is one. */
static int cell_of(const cop_grid *grid, int level, int axis, double x)
{
    return cop_min_int((int)position_of(grid, level, axis, x),
                       cop_level_cells(grid, level, axis) - 1);
}

/* Whether the leaf that holds the point is this rank's. */
static bool find_own_leaf(const cop_mesh *mesh, const double x[3], cop_leaf *leaf)
{
    const cop_grid *grid = &mesh->grid;
    for (cop_key key = {0}; key.level <= mesh->deepest; key.level++) {
        for (int a = 0; a < grid->dim; a++)
            key.index[a] = cell_of(grid, key.level, a, x[a]) / grid->patch;
        if (cop_find_leaf(mesh, key, leaf))
            return leaf->patch != COP_ABSENT;
    }
    return false;
}

static int block_of(const cop_blocks *blocks, const cop_grid *grid, cop_key key)
{
    int b = 0;
    while (blocks->block[b].level != key.level ||
           !cop_box_contains(blocks->block[b].cells, cop_key_cells(grid, key)))
        b++;
    return b;
}

/* The point value, a share `s` of the way from w[1] to w[2], of four means with the weight `c` (see
 * cop_mean_weight). It leaves their range only at a smooth extremum. */
static double interpolate(const double w[WIDTH], double s, double c)
{
    const double lower = (w[0] + w[2]) - 2 * w[1], upper = (w[1] + w[3]) - 2 * w[2], r = 1 - s;
    const double cubic = w[1] + s * (w[2] - w[1]) - r * s / 6 * ((1 + r) * lower + (1 + s) * upper);
    const double least = fmin(fmin(w[0], w[1]), fmin(w[2], w[3]));
    const double most = fmax(fmax(w[0], w[1]), fmax(w[2], w[3]));
    const double dip = fmax(0, fmin(lower, upper)) / 4, peak = fmax(0, -fmax(lower, upper)) / 4;
    return fmax(least - dip, fmin(cubic - c * (r * lower + s * upper), most + peak));
}

/* How far outward of that position, in cells, a mean by volume is centred. It fades on the axis. */
static double outward_bias(const cop_grid *grid, int level, double position)
{
    const cop_metric metric = cop_level_metric(grid, level, 0);
    const double r = metric.inner + position;
    return 2 * metric.geometry * metric.mean_weight * r / fmax(r * r, 0.25);
}

/* The conserved state at the point, or its cell's if that would not be admissible. */
static void find_state(const cop_simulation *simulation, const cop_moment *moment, cop_key key,
                       const double x[3], double *state)
{
    const cop_grid *grid = &simulation->mesh->grid;
    cop_box box = cop_cube(grid->dim, WIDTH);
    double share[3] = {0}, cells[COP_MAX_VARS * MOST_CELLS], nearest[COP_MAX_VARS];
    int own[3] = {0};
    for (int a = 0; a < grid->dim; a++) {
        double position = position_of(grid, key.level, a, x[a]);
        position -= 0.5 + (a == 0 ? outward_bias(grid, key.level, position) : 0);
        share[a] = position - floor(position);
        box.lo[a] = (int)floor(position) - 1;
        box.hi[a] = box.lo[a] + WIDTH;
        own[a] = cell_of(grid, key.level, a, x[a]) - box.lo[a];
    }
    const cop_field field = cop_box_field(cells, box);
    cop_gather(moment, block_of(&simulation->stepper->blocks, grid, key), box, field,
               cop_stepper_scratch(simulation->stepper)->gather);
    for (int v = 0; v < simulation->mesh->nvar; v++) {
        double *w = cop_field_at(field, v, 0, 0, 0);
        nearest[v] = *cop_field_at(field, v, own[0], own[1], own[2]);
        for (ptrdiff_t a = 0, lines = field.var / WIDTH; a < grid->dim; a++, lines /= WIDTH)
            for (ptrdiff_t n = 0; n < lines; n++)
                w[n] = interpolate(w + WIDTH * n, share[a], cop_mean_weight(grid, key.level));
        state[v] = w[0];
    }
    if (!moment->rules->admissible(moment->rules->context, state, 1, 1, NULL))
        memcpy(state, nearest, (size_t)simulation->mesh->nvar * sizeof *state);
}

static void read_probe(const cop_simulation *simulation, const cop_moment *moment,
                       const cop_probe *probe, double *values)
{
    const cop_config *config = simulation->config;
    cop_leaf leaf;
    if (!find_own_leaf(simulation->mesh, probe->x, &leaf))
        return;
    double state[COP_MAX_VARS];
    double inputs[COP_INPUT_COUNT] = {probe->x[0], probe->x[1], probe->x[2], moment->time};
    find_state(simulation, moment, leaf.key, probe->x, state);
    config->kernels->to_primitive(&config->equations, state,
                                  probe->formula != NULL ? inputs + COP_VARIABLE_INPUT : values, 1,
                                  1);
    if (probe->formula != NULL)
        cop_evaluate_point(probe->formula, inputs, values);
}

void cop_read_probes(const cop_simulation *simulation, double *values)
{
    const cop_diagnostics_config *diagnostics = &simulation->config->diagnostics;
    if (diagnostics->probes.count == 0)
        return;
    const cop_moment moment = cop_stepper_moment(simulation->stepper, simulation->timeline.time);
    cop_exchange_start(&moment, 0);
    cop_exchange_wait(&moment);
    int filled = 0;
    for (size_t p = 0; p < diagnostics->probes.count; p++) {
        const cop_probe *probe = &diagnostics->probes.item[p];
        const int columns = probe->formula != NULL ? 1 : simulation->mesh->nvar;
        memset(values + filled, 0, (size_t)columns * sizeof *values);
        read_probe(simulation, &moment, probe, values + filled);
        filled += columns;
    }
    /* All ranks but one have zeros, so this passes on its very bits. */
    MPI_Allreduce(MPI_IN_PLACE, values, filled, MPI_UINT64_T, MPI_BOR, simulation->mesh->comm);
}
