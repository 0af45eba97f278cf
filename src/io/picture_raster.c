/* Each pixel is the mean of a few samples, and each sample lies in exactly one leaf. Samples are
 * rounded to integers, so that their sum over the ranks is exact. */
#include "src/io/picture_raster.h"

#include "base/memory.h"

#include <stdlib.h>

enum {
    SAMPLES = 3,      /* per pixel and axis */
    STEPS = 0xffff,   /* between the lowest and the highest value */
    OUTLINE_BIT = 24, /* the sum of samples lies below it, the outline's weight from it on */
    FULL_OUTLINE = 24 /* the width in pixels from which a patch has the full weight */
};

/* Fills `primitive` with the patch's layer of cells just above the mid-plane, laid out like its
 * state. Returns false if the patch has no such cells. */
static bool read_layer(const cop_simulation *simulation, const cop_patch *patch, double *primitive)
{
    const cop_config *config = simulation->config;
    const cop_grid *grid = &simulation->mesh->grid;
    int k = cop_level_cells(grid, patch->key.level, 2) / 2 - patch->key.index[2] * grid->patch;
    if (k < 0 || k >= grid->patch)
        return false;
    size_t cells = (size_t)grid->patch * (size_t)grid->patch;
    config->kernels->to_primitive(&config->equations, patch->state + (size_t)k * cells, primitive,
                                  (ptrdiff_t)cop_patch_cells(grid), cells);
    return true;
}

static void find_range(const cop_simulation *simulation, double *primitive, cop_raster *raster)
{
    const cop_mesh *mesh = simulation->mesh;
    double extreme[2] = {-INFINITY, -INFINITY};
    for (int p = 0; p < mesh->count; p++) {
        if (!read_layer(simulation, &mesh->patch[p], primitive))
            continue;
        for (int c = 0; c < mesh->grid.patch * mesh->grid.patch; c++)
            if (isfinite(primitive[c])) {
                extreme[0] = fmax(extreme[0], -primitive[c]);
                extreme[1] = fmax(extreme[1], primitive[c]);
            }
    }
    MPI_Allreduce(MPI_IN_PLACE, extreme, 2, MPI_DOUBLE, MPI_MAX, mesh->comm);
    raster->lowest = isfinite(extreme[0]) ? -extreme[0] : 0;
    raster->highest = isfinite(extreme[1]) ? extreme[1] : 0;
    /* A field that is uniform but for round-off gets the middle colour. */
    double magnitude = fmax(fabs(raster->lowest), fabs(raster->highest));
    if (raster->highest - raster->lowest <= 1e-11 * magnitude) {
        double margin = magnitude > 0 ? 0.1 * magnitude : 1;
        raster->lowest -= margin;
        raster->highest += margin;
    }
}

/* Of `samples` spread evenly over `cells`: the first at or beyond the lower edge of `cell`. */
static int first_sample(int64_t cell, int64_t cells, int64_t samples)
{
    return (int)((2 * cell * samples + cells - 1) / (2 * cells));
}

/* The samples within a box of cells of `level`, at `per_pixel` of them along each axis. */
static cop_box samples_in(const cop_grid *grid, int level, cop_box box, const cop_raster *raster,
                          int64_t per_pixel)
{
    for (int a = 0; a < 2; a++) {
        int cells = cop_level_cells(grid, level, a);
        box.lo[a] = first_sample(box.lo[a], cells, per_pixel * raster->size[a]);
        box.hi[a] = first_sample(box.hi[a], cells, per_pixel * raster->size[a]);
    }
    box.hi[2] = box.lo[2] + 1;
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
    cop_box layer = cop_key_cells(grid, key);
    layer.hi[2] = layer.lo[2] + 1;
    COP_FOR_BOX (layer, i, j, k) {
        cop_box cell = {{i, j, k}, {i + 1, j + 1, k + 1}};
        add_cell(samples_in(grid, key.level, cell, raster, SAMPLES), *values++, raster);
    }
}

/* Marks the patch's lower edges; its upper ones are its neighbours' lower ones. */
static void add_outline(const cop_grid *grid, cop_key key, cop_raster *raster)
{
    cop_box pixels = samples_in(grid, key.level, cop_key_cells(grid, key), raster, 1);
    int width = raster->size[0] / (grid->roots[0] << key.level);
    uint32_t mark = (uint32_t)cop_min_int(width, FULL_OUTLINE) << OUTLINE_BIT;
    COP_FOR_BOX (pixels, i, j, k)
        if ((i == pixels.lo[0] && i > 0) || (j == pixels.lo[1] && j > 0))
            raster->pixel[(ptrdiff_t)j * raster->size[0] + i] += mark;
}

/* Keeps the domain's shape, but stretches a thin strip until it can be seen. */
static void choose_size(const cop_grid *grid, int longest, int size[2])
{
    double side[2] = {grid->upper[0] - grid->lower[0], grid->upper[1] - grid->lower[1]};
    for (int a = 0; a < 2; a++)
        size[a] = (int)ceil(longest * fmax(side[a] / fmax(side[0], side[1]), 1.0 / 16) - 1e-6);
}

cop_raster cop_rasterise(const cop_simulation *simulation, int longest)
{
    const cop_mesh *mesh = simulation->mesh;
    cop_raster raster = {0};
    choose_size(&mesh->grid, longest, raster.size);
    int pixels = raster.size[0] * raster.size[1];
    raster.pixel = cop_alloc((size_t)pixels, sizeof *raster.pixel);

    double *primitive = cop_alloc_doubles((size_t)mesh->nvar * cop_patch_cells(&mesh->grid));
    find_range(simulation, primitive, &raster);
    for (int p = 0; p < mesh->count; p++)
        if (read_layer(simulation, &mesh->patch[p], primitive)) {
            add_samples(&mesh->grid, mesh->patch[p].key, primitive, &raster);
            add_outline(&mesh->grid, mesh->patch[p].key, &raster);
        }
    free(primitive);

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
