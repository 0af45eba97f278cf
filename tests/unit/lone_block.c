#include "tests/unit/lone_block.h"

#include "base/memory.h"
#include "integrators/systems/builtin.h"

#include <math.h>
#include <stdlib.h>

const cop_euler_constants plain_air = {.gamma = 1.4};

block_setup default_setup(const cop_system *system, const void *constants, int dim)
{
    block_setup setup = {.equations = {.system = system, .constants = constants, .dim = dim},
                         .scheme = {.weno_epsilon = 1e-36, .weno_power = 2, .limiter = true},
                         .width = 0.125,
                         .dt = 0.125 * 0.3 / 4,
                         .alpha = 4};
    cop_error error = {0};
    if (!system->describe(&setup.equations, &error))
        abort();
    for (int n = 0; cop_builtin_kernels[n] && !setup.kernels; n++)
        if (cop_kernels_fit(cop_builtin_kernels[n], &setup.equations))
            setup.kernels = cop_builtin_kernels[n];
    return setup;
}

cop_scheme sharp_scheme(cop_integrator integrator, cop_taylor taylor)
{
    return (cop_scheme){.integrator = integrator,
                        .taylor = taylor,
                        .weno_epsilon = 1e-36,
                        .weno_power = 1,
                        .splitting = COP_WAVE_SPLITTING,
                        .limiter = true,
                        .taylor_limiter = true,
                        .warm_cold_gas = true,
                        .split_state = COP_SPLIT_MEAN,
                        .positivity = COP_LIMIT_CELLS,
                        .smooth_below = 0.01};
}

static double *poisoned(size_t count)
{
    double *values = cop_alloc_doubles(count);
    for (size_t n = 0; n < count; n++)
        values[n] = NAN;
    return values;
}

static int tile_count(const cop_tiles *tiles)
{
    return tiles->count[0] * tiles->count[1] * tiles->count[2];
}

static cop_tiles make_tiles(const cop_step *step, int size)
{
    cop_tiles tiles = {.size = size};
    for (int a = 0; a < 3; a++)
        tiles.count[a] = (step->cells[a] + size - 1) / size;
    double **tile = cop_alloc(tile_count(&tiles), sizeof *tile);
    for (int n = 0; n < tile_count(&tiles); n++)
        tile[n] =
            poisoned(step->equations->nvar * cop_box_cells(cop_cube(step->equations->dim, size)));
    tiles.tile = tile;
    return tiles;
}

static void free_tiles(cop_tiles tiles)
{
    for (int n = 0; n < tile_count(&tiles); n++)
        free(tiles.tile[n]);
    free((void *)tiles.tile);
}

static void fill_state(lone_block *block, flow_function *flow)
{
    const block_setup *setup = &block->setup;
    const int dim = setup->equations.dim, nvar = setup->equations.nvar, *lo = block->box.lo;
    const int ghosts = cop_ghost_layers(&setup->scheme, setup->mean_weight != 0);
    cop_layout layout = cop_block_layout(dim, nvar, block->step.cells, ghosts);
    block->memory = poisoned(layout.size);
    block->step.state =
        (cop_field){block->memory + layout.origin, layout.row, layout.plane, layout.var};
    const cop_box filled = cop_box_grow(block->box, dim, ghosts);
    COP_FOR_BOX (filled, i, j, k) {
        double h = setup->width,
               x[3] = {(i + 0.5) * h, (j + 0.5) * h, dim == 3 ? (k + 0.5) * h : 0};
        double primitive[COP_MAX_VARS] = {0}, conserved[COP_MAX_VARS];
        flow(&setup->equations, x, primitive);
        setup->kernels->to_conserved(&setup->equations, primitive, conserved, 1, 1);
        for (int v = 0; v < nvar; v++)
            *cop_field_at(block->step.state, v, i - lo[0], j - lo[1], k - lo[2]) = conserved[v];
    }
}

lone_block *make_block(const block_setup *setup, cop_box box, int tile, flow_function *flow)
{
    lone_block *block = cop_alloc(1, sizeof *block);
    cop_step *step = &block->step;
    block->setup = *setup;
    block->box = box;
    *step = (cop_step){.equations = &block->setup.equations,
                       .scheme = &block->setup.scheme,
                       .dt = setup->dt,
                       .mean_weight = setup->mean_weight,
                       .report = &block->mishaps};
    for (int a = 0; a < 3; a++) {
        step->cells[a] = cop_box_extent(box, a);
        step->width[a] = setup->width;
        step->alpha[a] = setup->alpha;
    }
    fill_state(block, flow);
    step->next = make_tiles(step, tile);
    step->half = make_tiles(step, tile);
    for (int a = 0; a < setup->equations.dim; a++)
        for (int side = 0; side < 2; side++) {
            int n[3] = {step->cells[0], step->cells[1], step->cells[2]};
            n[a] = 1;
            double *data = poisoned((size_t)setup->equations.nvar * n[0] * n[1] * n[2]);
            step->face_flux[a][side] = cop_dense_field(data, n[0], n[1], n[2]);
        }
    step->workspace =
        poisoned(setup->kernels->workspace_size(step->equations, step->scheme, step->cells));
    return block;
}

lone_block *stepped_block(const block_setup *setup, cop_box box, flow_function *flow)
{
    lone_block *block = make_block(setup, box, 4, flow);
    block->limited = setup->kernels->advance(&block->step);
    return block;
}

void free_block(lone_block *block)
{
    free_tiles(block->step.next);
    free_tiles(block->step.half);
    for (int a = 0; a < 3; a++)
        for (int side = 0; side < 2; side++)
            free(block->step.face_flux[a][side].data);
    free(block->step.workspace);
    free(block->memory);
    free(block);
}

double old_value(const lone_block *block, int v, int i, int j, int k)
{
    const int *lo = block->box.lo;
    return *cop_field_at(block->step.state, v, i - lo[0], j - lo[1], k - lo[2]);
}

static double tile_value(const lone_block *block, const cop_tiles *tiles, int v, int i, int j,
                         int k)
{
    const int size = tiles->size, *lo = block->box.lo, at[3] = {i - lo[0], j - lo[1], k - lo[2]};
    double *tile = tiles->tile[(at[2] / size * tiles->count[1] + at[1] / size) * tiles->count[0] +
                               at[0] / size];
    cop_field field = cop_dense_field(tile, size, size, block->setup.equations.dim == 3 ? size : 1);
    return *cop_field_at(field, v, at[0] % size, at[1] % size, at[2] % size);
}

double new_value(const lone_block *block, int v, int i, int j, int k)
{
    return tile_value(block, &block->step.next, v, i, j, k);
}

double half_value(const lone_block *block, int v, int i, int j, int k)
{
    return tile_value(block, &block->step.half, v, i, j, k);
}

double face_value(const lone_block *block, int axis, int side, int v, int i, int j, int k)
{
    int at[3] = {i - block->box.lo[0], j - block->box.lo[1], k - block->box.lo[2]};
    at[axis] = 0;
    return *cop_field_at(block->step.face_flux[axis][side], v, at[0], at[1], at[2]);
}
