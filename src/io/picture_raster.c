/* Each pixel is the mean of a few samples, and each sample lies in exactly one leaf. Samples are
 * rounded to integers, so that their sum over the ranks is exact. */
#include "src/io/picture_raster.h"

#include "base/memory.h"

#include <stdlib.h>

enum {
    SAMPLES = 3,       /* per pixel and axis */
    MOST_DECADES = 16, /* on a logarithmic scale, so that traces of a scalar do not fill it */
    STEPS = 0xffff,    /* between the lowest and the highest value */
    OUTLINE_BIT = 24,  /* the sum of samples lies below it, the outline's weight from it on */
    FULL_OUTLINE = 24  /* the width in pixels from which a patch has the full weight */
};

/* Room for one layer of a patch, as [variable][up][across]. */
typedef struct {
    double *state, *primitive;
} layer_scratch;

/* The index, within the patch `key`, of the layer of cells that the plane cuts. A plane on a face
 * takes the cells above it, if there are any. */
static int layer_index(const cop_simulation *simulation, cop_key key)
{
    const cop_output_config *output = &simulation->config->output;
    const cop_grid *grid = &simulation->mesh->grid;
    int normal = output->picture_normal, deepest = simulation->mesh->deepest;
    if (normal >= grid->dim)
        return 0;
    double cells =
        (output->picture_at - grid->lower[normal]) / cop_cell_width(grid, deepest, normal);
    int cell = cop_min_int((int)(cells + 1e-6), cop_level_cells(grid, deepest, normal) - 1);
    return (cell >> (deepest - key.level)) - key.index[normal] * grid->patch;
}

/* The values to show in the patch's layer, as [up][across] within `scratch`; NULL if the plane
 * misses the patch. */
static const double *read_layer(const cop_simulation *simulation, const cop_patch *patch,
                                const cop_raster *raster, layer_scratch scratch)
{
    const cop_config *config = simulation->config;
    ptrdiff_t size = config->grid.patch, cells = size * size, stride[3] = {1, size, cells};
    ptrdiff_t layer = layer_index(simulation, patch->key);
    if (layer < 0 || layer >= size)
        return NULL;
    const double *from = patch->state + layer * stride[config->output.picture_normal];
    double *to = scratch.state;
    for (int v = 0; v < config->equations.nvar; v++, from += cop_patch_cells(&config->grid))
        for (int j = 0; j < size; j++)
            for (int i = 0; i < size; i++)
                *to++ = from[i * stride[raster->axis[0]] + j * stride[raster->axis[1]]];
    return cop_shown_values(config, scratch.state, cells, scratch.primitive);
}

const double *cop_shown_values(const cop_config *config, const double *conserved, ptrdiff_t count,
                               double *primitive)
{
    config->kernels->to_primitive(&config->equations, conserved, primitive, count, (size_t)count);
    double *values = primitive + config->output.picture_variable * count;
    for (int c = 0; config->output.picture_log && c < count; c++)
        values[c] = values[c] > 0 ? log10(values[c]) : -INFINITY;
    return values;
}

void cop_take_extremes(const double *values, int count, double extreme[2])
{
    for (int c = 0; c < count; c++)
        if (isfinite(values[c])) {
            extreme[0] = fmax(extreme[0], -values[c]);
            extreme[1] = fmax(extreme[1], values[c]);
        }
}

void cop_choose_range(const double extreme[2], bool logarithmic, double *lowest, double *highest)
{
    *lowest = isfinite(extreme[0]) ? -extreme[0] : 0;
    *highest = isfinite(extreme[1]) ? extreme[1] : 0;
    if (logarithmic)
        *lowest = fmax(*lowest, *highest - MOST_DECADES);
    /* A field that is uniform but for round-off lies in the middle. */
    double magnitude = logarithmic ? 1 : fmax(fabs(*lowest), fabs(*highest));
    if (*highest - *lowest <= 1e-11 * magnitude) {
        double margin = magnitude > 0 ? 0.1 * magnitude : 1;
        *lowest -= margin;
        *highest += margin;
    }
}

static void find_range(const cop_simulation *simulation, layer_scratch scratch, cop_raster *raster)
{
    const cop_mesh *mesh = simulation->mesh;
    bool logarithmic = simulation->config->output.picture_log;
    double extreme[2] = {-INFINITY, -INFINITY};
    for (int p = 0; p < mesh->count; p++) {
        const double *values = read_layer(simulation, &mesh->patch[p], raster, scratch);
        if (values)
            cop_take_extremes(values, mesh->grid.patch * mesh->grid.patch, extreme);
    }
    MPI_Allreduce(MPI_IN_PLACE, extreme, 2, MPI_DOUBLE, MPI_MAX, mesh->comm);
    cop_choose_range(extreme, logarithmic, &raster->lowest, &raster->highest);
}

/* Of `samples` spread evenly over `cells`: the first at or beyond the lower edge of `cell`. */
static int first_sample(int64_t cell, int64_t cells, int64_t samples)
{
    return (int)((2 * cell * samples + cells - 1) / (2 * cells));
}

/* The cells of a patch, among all of its level, along the axes across and up. */
static cop_box cells_in_plane(const cop_grid *grid, cop_key key, const cop_raster *raster)
{
    cop_box cells = cop_key_cells(grid, key);
    int across = raster->axis[0], up = raster->axis[1];
    return (cop_box){{cells.lo[across], cells.lo[up], 0}, {cells.hi[across], cells.hi[up], 1}};
}

/* The samples within such a box of cells of `level`, at `per_pixel` of them along each axis. */
static cop_box samples_in(const cop_grid *grid, int level, cop_box box, const cop_raster *raster,
                          int64_t per_pixel)
{
    for (int a = 0; a < 2; a++) {
        int cells = cop_level_cells(grid, level, raster->axis[a]);
        box.lo[a] = first_sample(box.lo[a], cells, per_pixel * raster->size[a]);
        box.hi[a] = first_sample(box.hi[a], cells, per_pixel * raster->size[a]);
    }
    return box;
}

/* How many of the samples of `box` along `axis` fall into that row or column of pixels. */
static uint32_t overlap(cop_box box, int axis, int pixel)
{
    return (uint32_t)(cop_min_int(box.hi[axis], SAMPLES * (pixel + 1)) -
                      cop_max_int(box.lo[axis], SAMPLES * pixel));
}

static void add_cell(cop_box samples, double value, cop_raster *raster)
{
    double fraction = (value - raster->lowest) / (raster->highest - raster->lowest);
    uint32_t step = fraction > 0 ? (uint32_t)(STEPS * fmin(fraction, 1)) : 0;
    for (int j = samples.lo[1] / SAMPLES; SAMPLES * j < samples.hi[1]; j++) {
        uint32_t *row = raster->pixel + (ptrdiff_t)j * raster->size[0];
        uint32_t weight = step * overlap(samples, 1, j);
        for (int i = samples.lo[0] / SAMPLES; SAMPLES * i < samples.hi[0]; i++)
            row[i] += weight * overlap(samples, 0, i);
    }
}

static void add_samples(const cop_grid *grid, cop_key key, const double *values, cop_raster *raster)
{
    cop_box layer = cells_in_plane(grid, key, raster);
    COP_FOR_BOX (layer, i, j, k) {
        cop_box cell = {{i, j, k}, {i + 1, j + 1, k + 1}};
        add_cell(samples_in(grid, key.level, cell, raster, SAMPLES), *values++, raster);
    }
}

/* Marks the patch's lower edges; its upper ones are its neighbours' lower ones. */
static void add_outline(const cop_grid *grid, cop_key key, cop_raster *raster)
{
    cop_box pixels = samples_in(grid, key.level, cells_in_plane(grid, key, raster), raster, 1);
    int width = raster->size[0] / (grid->roots[raster->axis[0]] << key.level);
    uint32_t mark = (uint32_t)cop_min_int(width, FULL_OUTLINE) << OUTLINE_BIT;
    COP_FOR_BOX (pixels, i, j, k)
        if ((i == pixels.lo[0] && i > 0) || (j == pixels.lo[1] && j > 0))
            raster->pixel[(ptrdiff_t)j * raster->size[0] + i] += mark;
}

/* Keeps the plane's shape, but stretches a thin strip until it can be seen. */
static void choose_size(const cop_grid *grid, int longest, cop_raster *raster)
{
    double side[2];
    for (int a = 0; a < 2; a++)
        side[a] = grid->upper[raster->axis[a]] - grid->lower[raster->axis[a]];
    for (int a = 0; a < 2; a++)
        raster->size[a] =
            (int)ceil(longest * fmax(side[a] / fmax(side[0], side[1]), 1.0 / 16) - 1e-6);
}

cop_raster cop_rasterise(const cop_simulation *simulation)
{
    const cop_mesh *mesh = simulation->mesh;
    const cop_output_config *output = &simulation->config->output;
    int normal = output->picture_normal;
    cop_raster raster = {.axis = {normal == 0 ? 1 : 0, normal == 2 ? 1 : 2}};
    choose_size(&mesh->grid, output->picture_width, &raster);
    int pixels = raster.size[0] * raster.size[1];
    raster.pixel = cop_alloc((size_t)pixels, sizeof *raster.pixel);

    size_t layer_size = (size_t)mesh->nvar * (size_t)mesh->grid.patch * (size_t)mesh->grid.patch;
    layer_scratch scratch = {cop_alloc_doubles(layer_size), cop_alloc_doubles(layer_size)};
    find_range(simulation, scratch, &raster);
    for (int p = 0; p < mesh->count; p++) {
        const double *values = read_layer(simulation, &mesh->patch[p], &raster, scratch);
        if (values) {
            add_samples(&mesh->grid, mesh->patch[p].key, values, &raster);
            add_outline(&mesh->grid, mesh->patch[p].key, &raster);
        }
    }
    free(scratch.primitive);
    free(scratch.state);

    MPI_Reduce(mesh->rank == 0 ? MPI_IN_PLACE : raster.pixel, mesh->rank == 0 ? raster.pixel : NULL,
               pixels, MPI_UINT32_T, MPI_SUM, 0, mesh->comm);
    if (mesh->rank != 0) {
        free(raster.pixel);
        raster.pixel = NULL;
    }
    return raster;
}

double cop_raster_fraction(const cop_raster *raster, int i, int j)
{
    uint32_t sum = raster->pixel[(ptrdiff_t)j * raster->size[0] + i] & ((1U << OUTLINE_BIT) - 1);
    return (double)sum / (SAMPLES * SAMPLES * STEPS);
}

double cop_raster_outline(const cop_raster *raster, int i, int j)
{
    return (double)(raster->pixel[(ptrdiff_t)j * raster->size[0] + i] >> OUTLINE_BIT) /
           FULL_OUTLINE;
}
