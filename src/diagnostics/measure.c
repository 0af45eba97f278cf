#include "src/diagnostics/measure.h"

#include "base/vec.h"
#include "src/diagnostics/tally.h"
#include "src/sim/sample.h"

#include <stdlib.h>
#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum {
    LANES = 8,   /* running results, whatever the vector width */
    CHUNK = 512, /* cells summed in floating point before the exact sum takes over */
    BOUNDARY_LAYERS = 4,
    HASHED_RUN = 4 /* cells along x; divides any patch's edge */
};

/* Adds up one conserved variable, and bounds one primitive variable, over a chunk of cells that
 * LANES divides. `extremes` are the maximum and the negated minimum. */
static double scan_chunk(const double *conserved, const double *primitive, size_t count,
                         double extremes[2])
{
    enum { VECTORS = LANES / COP_LANES };
    cop_vec sum[VECTORS], low[VECTORS], high[VECTORS];
    COP_EACH (w, VECTORS) {
        sum[w] = cop_splat(0.0);
        low[w] = high[w] = cop_load(primitive);
    }
    for (size_t c = 0; c < count; c += LANES) {
        COP_EACH (w, VECTORS) {
            cop_vec value = cop_load(primitive + c + w * COP_LANES);
            sum[w] += cop_load(conserved + c + w * COP_LANES);
            low[w] = cop_min(low[w], value);
            high[w] = cop_max(high[w], value);
        }
    }
    double total = 0, lowest = primitive[0], highest = primitive[0];
    COP_EACH (l, LANES) {
        double below = COP_LANE(low[l / COP_LANES], l % COP_LANES);
        double above = COP_LANE(high[l / COP_LANES], l % COP_LANES);
        total += COP_LANE(sum[l / COP_LANES], l % COP_LANES);
        lowest = lowest < below ? lowest : below;
        highest = highest > above ? highest : above;
    }
    cop_raise(&extremes[0], highest);
    cop_raise(&extremes[1], -lowest);
    return total;
}

/* The same as scan_chunk for any count, and by volume. The chunk starts at cell `first` of a patch
 * with so many columns. */
static double scan_weighed(const double *conserved, const double *primitive, size_t first,
                           size_t count, cop_metric metric, size_t columns, double extremes[2])
{
    double weighed[CHUNK], padded[CHUNK];
    for (size_t column = 0; column < columns && column < count; column++) {
        const double volume = cop_volume_of(metric, (int)((first + column) % columns));
        for (size_t c = column; c < count; c += columns)
            weighed[c] = conserved[c] * volume;
    }
    memcpy(padded, primitive, count * sizeof *padded);
    for (; count % LANES != 0; count++) {
        weighed[count] = 0;
        padded[count] = primitive[0];
    }
    return scan_chunk(weighed, padded, count, extremes);
}

/* Sums: the totals, then the patches by level. Maxima: the extremes of each variable. */
static void count_patch(const cop_simulation *simulation, int patch, cop_tally *tally)
{
    const cop_config *config = simulation->config;
    const cop_patch *leaf = &simulation->mesh->patch[patch];
    int nvar = config->equations.nvar;
    const cop_grid *grid = &config->grid;
    size_t cells = cop_patch_cells(grid);
    const bool plain = grid->geometry == COP_CARTESIAN && grid->dim > 1;
    double volume = cop_unit_volume(grid, leaf->key.level);
    const cop_metric metric = cop_key_metric(grid, leaf->key);
    for (size_t first = 0; first < cells; first += CHUNK) {
        size_t count = cells - first < CHUNK ? cells - first : CHUNK;
        const double *conserved = leaf->state + first;
        config->kernels->to_primitive(&config->equations, conserved, tally->scratch,
                                      (ptrdiff_t)cells, count);
        for (int v = 0; v < nvar; v++) {
            const double *u = conserved + v * cells, *w = tally->scratch + v * cells;
            double *extremes = &tally->maximum[2 * v];
            const double sum =
                plain ? scan_chunk(u, w, count, extremes)
                      : scan_weighed(u, w, first, count, metric, (size_t)grid->patch, extremes);
            cop_sum_add(&tally->sum[v], volume * sum);
        }
    }
    cop_sum_add(&tally->sum[nvar + leaf->key.level], 1);
}

cop_census cop_take_census(const cop_simulation *simulation)
{
    int nvar = simulation->mesh->nvar, levels = simulation->config->grid.max_level + 1;
    double *results = cop_tally_leaves(simulation, count_patch, nvar + levels, 2 * nvar);
    const double *extremes = results + nvar + levels;
    cop_census census = {0};
    for (int v = 0; v < nvar; v++) {
        census.total[v] = results[v];
        census.maximum[v] = extremes[2 * v];
        census.minimum[v] = 0 - extremes[2 * v + 1];
    }
    for (int level = 0; level < levels; level++)
        census.patches[level] = (int64_t)results[nvar + level];
    free(results);
    return census;
}

/* The cells of a patch that are not next to a level boundary. */
static cop_box away_from_jumps(const cop_mesh *mesh, int patch)
{
    cop_box box = cop_cube(mesh->grid.dim, mesh->grid.patch);
    for (int a = 0; a < mesh->grid.dim; a++) {
        box.lo[a] += cop_mesh_level_jump(mesh, patch, a, 0) ? BOUNDARY_LAYERS : 0;
        box.hi[a] -= cop_mesh_level_jump(mesh, patch, a, 1) ? BOUNDARY_LAYERS : 0;
    }
    return box;
}

enum { ALL_CELLS, BOUNDARY_CELLS, LEVEL_CELLS };

static void add_error(cop_tally *tally, int slot, double error, double volume)
{
    cop_sum_add(&tally->sum[slot], error * volume);
    cop_raise(&tally->maximum[slot], error);
}

/* One sum and one maximum for each set of cells and each variable. */
static void compare_patch(const cop_simulation *simulation, int patch, cop_tally *tally)
{
    const cop_config *config = simulation->config;
    const cop_patch *leaf = &simulation->mesh->patch[patch];
    int nvar = config->equations.nvar;
    size_t cells = cop_patch_cells(&config->grid);
    double *found = tally->scratch, *exact = tally->scratch + nvar * cells;
    cop_sample_exact(config, leaf->key, simulation->timeline.time, found);
    config->kernels->to_primitive(&config->equations, found, exact, (ptrdiff_t)cells, cells);
    config->kernels->to_primitive(&config->equations, leaf->state, found, (ptrdiff_t)cells, cells);

    const double unit = cop_unit_volume(&config->grid, leaf->key.level);
    const cop_metric metric = cop_key_metric(&config->grid, leaf->key);
    cop_box box = cop_cube(config->grid.dim, config->grid.patch);
    cop_box inner = away_from_jumps(simulation->mesh, patch);
    for (int v = 0; v < nvar; v++) {
        COP_FOR_BOX (box, i, j, k) {
            const double error = fabs(*found++ - *exact++),
                         volume = unit * cop_volume_of(metric, i);
            add_error(tally, ALL_CELLS * nvar + v, error, volume);
            add_error(tally, (LEVEL_CELLS + leaf->key.level) * nvar + v, error, volume);
            if (cop_box_is_empty(cop_box_meet(inner, (cop_box){{i, j, k}, {i + 1, j + 1, k + 1}})))
                add_error(tally, BOUNDARY_CELLS * nvar + v, error, volume);
        }
    }
}

cop_errors cop_measure_errors(const cop_simulation *simulation)
{
    int nvar = simulation->mesh->nvar;
    int sets = LEVEL_CELLS + simulation->config->grid.max_level + 1;
    double *results = cop_tally_leaves(simulation, compare_patch, sets * nvar, sets * nvar);
    cop_errors errors = {0};
    for (int set = 0; set < sets; set++) {
        cop_norms *norms = set == ALL_CELLS        ? &errors.all
                           : set == BOUNDARY_CELLS ? &errors.level_boundary
                                                   : &errors.level[set - LEVEL_CELLS];
        for (int v = 0; v < nvar; v++) {
            norms->l1[v] = results[set * nvar + v];
            norms->linf[v] = isnan(norms->l1[v]) ? NAN : fmax(0, results[(sets + set) * nvar + v]);
        }
    }
    free(results);
    return errors;
}

/* Checkpoints store this hash: its definition is part of their format. */
static uint64_t hash_patch(const cop_mesh *mesh, const cop_patch *leaf)
{
    cop_box box = cop_key_cells(&mesh->grid, leaf->key);
    const double *values = leaf->state;
    uint64_t sum = 0;
    for (int v = 0; v < mesh->nvar; v++) {
        COP_FOR_ROWS (box, j, k) {
            for (int i = box.lo[0]; i < box.hi[0]; i += HASHED_RUN, values += HASHED_RUN) {
                int64_t record[5 + HASHED_RUN] = {leaf->key.level, v, i, j, k};
                memcpy(record + 5, values, HASHED_RUN * sizeof *values);
                sum += XXH3_64bits(record, sizeof record);
            }
        }
    }
    return sum;
}

uint64_t cop_state_hash(const cop_mesh *mesh)
{
    uint64_t sum = 0;
#pragma omp parallel for reduction(+ : sum)
    for (int p = 0; p < mesh->count; p++)
        sum += hash_patch(mesh, &mesh->patch[p]);
    MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_UINT64_T, MPI_SUM, mesh->comm);
    return sum;
}
