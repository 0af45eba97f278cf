#include "src/sim/arrays.h"

#include "amr/key_map.h"
#include "amr/pyramid.h"
#include "amr/transfer.h"
#include "base/memory.h"
#include "problems/arrays.h"
#include "src/io/array_file.h"
#include "src/sim/operations.h"

#include <stdio.h>
#include <stdlib.h>

struct cop_arrays {
    const cop_config *config;
    const char *path;
    cop_array_file *file;
    cop_rules rules;
    cop_pyramid whole, face[3][2];
    cop_key_map filled; /* the patches that this rank has set */
};

/* Names the variable that is not finite, or else the whole state. */
static void refuse_cell(const cop_arrays *arrays, const int cell[3], const double *primitive,
                        size_t stride, cop_error *error)
{
    const cop_equations *equations = &arrays->config->equations;
    const cop_brackets index = cop_in_brackets(cell, equations->dim);
    char state[sizeof error->message] = "";
    for (int v = 0, used = 0; v < equations->nvar; v++) {
        const char *name = equations->variable[v].primitive;
        const double value = primitive[(size_t)v * stride];
        if (!isfinite(value))
            cop_fail(error, COP_BAD_INPUT, "%s: %s%s is %g, which is not a finite number",
                     arrays->path, name, index.text, value);
        used +=
            snprintf(state + used, sizeof state - (size_t)used, "%s%s = %.9g%s", v > 0 ? ", " : "",
                     name, value, cop_array_file_has(arrays->file, v) ? "" : " (left out)");
    }
    cop_fail(error, COP_BAD_INPUT, "%s: the state at %s is not admissible: %s", arrays->path,
             index.text, state);
}

/* Each value is checked as it is read, since a mean would hide a bad one. */
static void read_cells(const void *context, cop_box box, double *conserved, cop_error *error)
{
    const cop_arrays *arrays = context;
    const cop_equations *equations = &arrays->config->equations;
    const cop_kernels *kernels = arrays->config->kernels;
    const size_t count = cop_box_cells(box);
    const ptrdiff_t stride = (ptrdiff_t)count;
    double *primitive = cop_alloc_doubles(count * (size_t)equations->nvar);
    if (cop_array_file_read(arrays->file, box, primitive, error)) {
        kernels->to_conserved(equations, primitive, conserved, stride, count);
        size_t c = 0;
        if (!kernels->admissible(equations, conserved, stride, count, NULL))
            COP_FOR_BOX (box, i, j, k) {
                if (error->status == COP_OK &&
                    !kernels->admissible(equations, conserved + c, stride, 1, NULL))
                    refuse_cell(arrays, (int[]){i, j, k}, primitive + c, count, error);
                c++;
            }
    }
    free(primitive);
}

static bool has_proportions(const cop_grid *grid, const int cells[3])
{
    for (int a = 1; a < grid->dim; a++)
        if ((int64_t)cells[a] * grid->roots[0] != (int64_t)cells[0] * grid->roots[a])
            return false;
    return true;
}

/* Any shape could be remapped, but one that fits the mesh only in reverse is a slip. */
static bool check_order(const cop_arrays *arrays, cop_error *error)
{
    const cop_grid *grid = &arrays->config->grid;
    const int *cells = arrays->whole.part.hi;
    int reversed[3] = {1, 1, 1};
    for (int a = 0; a < grid->dim; a++)
        reversed[a] = cells[grid->dim - 1 - a];
    return has_proportions(grid, cells) || !has_proportions(grid, reversed) ||
           cop_fail(error, COP_BAD_INPUT,
                    "%s: the arrays have the shape %s, but %s would fit mesh.cells, as x is the "
                    "last index; transpose them",
                    arrays->path, cop_in_brackets(cells, grid->dim).text,
                    cop_in_brackets(reversed, grid->dim).text);
}

static bool has_problem_boundary(const cop_grid *grid)
{
    for (int f = 0; f < 2 * grid->dim; f++)
        if (grid->boundary[f / 2][f % 2] == COP_PROBLEM)
            return true;
    return false;
}

/* Any rank may come to own any patch at a boundary. */
static void hold_faces(cop_arrays *arrays, cop_error *error)
{
    const cop_grid *grid = &arrays->config->grid;
    for (int f = 0; f < 2 * grid->dim; f++) {
        const int axis = f / 2, side = f % 2;
        if (grid->boundary[axis][side] != COP_PROBLEM)
            continue;
        cop_pyramid *face = &arrays->face[axis][side];
        *face = arrays->whole;
        face->part = cop_box_face(face->part, axis, side);
        face->flat[axis] = true;
        cop_pyramid_hold(face, error);
    }
}

cop_arrays *cop_arrays_open(const cop_config *config, bool resuming, cop_error *error)
{
    if (config->problem != &cop_problem_arrays ||
        (resuming && !has_problem_boundary(&config->grid)))
        return NULL;
    cop_arrays *arrays = cop_alloc(1, sizeof *arrays);
    arrays->config = config;
    arrays->path = ((const cop_arrays_parameters *)config->setup.data)->file;
    arrays->rules = cop_rules_of(config);
    cop_error fault = {0};
    arrays->file = cop_array_file_open(arrays->path, &config->equations, &fault);
    if (arrays->file != NULL) {
        arrays->whole = (cop_pyramid){&config->grid, &arrays->rules, read_cells, arrays,
                                      .part = cop_array_file_cells(arrays->file)};
        if (check_order(arrays, &fault))
            hold_faces(arrays, &fault);
    }
    if (fault.status == COP_OK)
        return arrays;
    cop_arrays_destroy(arrays);
    cop_fail(error, fault.status, "%s%s", fault.message,
             resuming
                 ? ". A `problem` boundary reads this file; problem.file can name its new place"
                 : "");
    return NULL;
}

void cop_arrays_check(const cop_arrays *arrays, int share, int shares, cop_error *error)
{
    const int dim = arrays->rules.dim, edge = dim == 3 ? 64 : 512;
    const cop_box all = arrays->whole.part, tiles = cop_box_coarsen(all, dim, edge);
    double *cells =
        cop_alloc_doubles(cop_box_cells(cop_cube(dim, edge)) * (size_t)arrays->rules.nvar);
    int64_t number = 0;
    COP_FOR_BOX (tiles, i, j, k) {
        const cop_box tile =
            cop_box_from(cop_cube(dim, edge), (int[]){-i * edge, -j * edge, -k * edge});
        if (number++ % shares == share && error->status == COP_OK)
            read_cells(arrays, cop_box_meet(tile, all), cells, error);
    }
    free(cells);
}

static bool is_filled(const cop_arrays *arrays, const cop_mesh *mesh, const cop_block *block)
{
    for (int n = 0; n < block->count; n++)
        if (cop_key_map_find(&arrays->filled, mesh->patch[block->patch[n]].key) == COP_ABSENT)
            return false;
    return true;
}

/* Blocks give longer rows to read than patches do. */
static void fill_block(const cop_arrays *arrays, const cop_mesh *mesh, const cop_block *block,
                       cop_error *error)
{
    const cop_box box = block->cells;
    const cop_field cells =
        cop_box_field(cop_alloc_doubles(cop_box_cells(box) * (size_t)mesh->nvar), box);
    cop_pyramid_fill(&arrays->whole, block->level, box, cells, error);
    for (int n = 0; n < block->count && error->status == COP_OK; n++) {
        const cop_patch *patch = &mesh->patch[block->patch[n]];
        const cop_box part = cop_box_from(cop_key_cells(&mesh->grid, patch->key), box.lo);
        cop_copy_cells(cop_patch_field(&mesh->grid, patch->state), cop_field_from(cells, part.lo),
                       part, mesh->nvar);
    }
    free(cells.data);
}

void cop_arrays_fill(cop_arrays *arrays, const cop_stepper *stepper, cop_error *error)
{
    const cop_mesh *mesh = stepper->mesh;
#pragma omp parallel
    {
        cop_error own = {0};
#pragma omp for schedule(dynamic)
        for (int b = 0; b < stepper->blocks.count; b++)
            if (!is_filled(arrays, mesh, &stepper->blocks.block[b]))
                fill_block(arrays, mesh, &stepper->blocks.block[b], &own);
#pragma omp critical(cop_arrays)
        if (own.status != COP_OK)
            cop_fail(error, own.status, "%s", own.message);
    }
    for (int p = 0; p < mesh->count; p++)
        cop_key_map_add(&arrays->filled, mesh->patch[p].key, 0);
}

void cop_arrays_close(cop_arrays *arrays)
{
    if (arrays == NULL)
        return;
    cop_array_file_close(arrays->file);
    arrays->file = NULL;
    cop_key_map_clear(&arrays->filled);
}

/* The cell of `all` that stands for `cell`: its periodic image, or else the nearest. */
static int within(const cop_grid *grid, cop_box all, int axis, int cell)
{
    if (cop_is_periodic(grid, axis))
        return cell - cop_floor_div(cell, all.hi[axis]) * all.hi[axis];
    return cop_max_int(0, cop_min_int(cell, all.hi[axis] - 1));
}

void cop_arrays_boundary(const cop_arrays *arrays, const cop_strip *strip, cop_boundary *kinds)
{
    const cop_pyramid *face = &arrays->face[strip->axis][strip->side];
    const cop_box all = cop_pyramid_level(face, strip->level), box = strip->cells;
    const int along = cop_strip_axis(strip->axis), columns = cop_box_extent(box, along);
    double values[COP_MAX_VARS * COP_STRIP_COLUMNS];
    cop_error none = {0};
    cop_box line = {0}; /* the cells in `values` */
    cop_field known = {0};
    for (int c = 0; c < columns; c++) {
        cop_box cell;
        for (int a = 0; a < 3; a++) {
            cell.lo[a] = within(face->grid, all, a, box.lo[a] + (a == along ? c : 0));
            cell.hi[a] = cell.lo[a] + 1;
        }
        if (c == 0 || !cop_box_contains(line, cell)) {
            line = cell;
            line.hi[along] = cop_min_int(cell.lo[along] + columns - c, all.hi[along]);
            known = cop_box_field(values, line);
            cop_pyramid_fill(face, strip->level, line, known, &none);
        }
        const double *state = values + (cell.lo[along] - line.lo[along]);
        cop_box column = cop_box_from(box, box.lo);
        column.lo[along] = c;
        column.hi[along] = c + 1;
        for (int v = 0; v < arrays->rules.nvar; v++)
            COP_FOR_BOX (column, i, j, k)
                *cop_field_at(strip->out, v, i, j, k) = state[v * known.var];
        kinds[c] = COP_PROBLEM;
    }
}

void cop_arrays_destroy(cop_arrays *arrays)
{
    if (arrays == NULL)
        return;
    cop_arrays_close(arrays);
    for (int f = 0; f < 6; f++)
        cop_pyramid_release(&arrays->face[f / 2][f % 2]);
    free(arrays);
}
