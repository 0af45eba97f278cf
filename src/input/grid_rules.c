/* The sections [mesh] and [boundary], and the depth of the mesh. */
#include "src/input/hints.h"
#include "src/input/rules.h"
#include "src/input/values.h"

#include <float.h>
#include <string.h>

#define BOUNDARY_KINDS "periodic outflow reflect problem"

static const char *const mesh_is_stored = "the checkpoint holds its values on that mesh";

static int largest_patch(int dim)
{
    return dim == 3 ? COP_MAX_PATCH_3D : COP_MAX_PATCH;
}

static bool check_cells(cop_reader *reader)
{
    cop_binding *binding = cop_bound(reader, "mesh.cells");
    const cop_reals *cells = &reader->settings->cells;
    if (!binding->valid)
        return false;
    if (cells->count < 1 || cells->count > 3)
        return cop_refuse(reader, binding, "needs one, two or three numbers, such as 128 128");
    for (int a = 0; a < cells->count; a++)
        if (cells->value[a] != rint(cells->value[a]) || cells->value[a] < 1 ||
            cells->value[a] > COP_MAX_AXIS_CELLS)
            return cop_refuse(reader, binding, "must be whole numbers from %d to %d", COP_MIN_PATCH,
                              COP_MAX_AXIS_CELLS);
    if (reader->stored != NULL) {
        const cop_grid *old = &reader->stored->grid;
        double stored[3] = {0};
        for (int a = 0; a < old->dim; a++)
            stored[a] = cop_level_cells(old, 0, a);
        const char *text = cop_format_reals(reader->arena, stored, old->dim);
        if (strcmp(text, cop_format_reals(reader->arena, cells->value, cells->count)) != 0)
            return cop_refuse_change(reader, binding, text,
                                     "the checkpoint holds its values on that mesh; for finer "
                                     "cells, raise amr.max_level");
    }
    const cop_problem *problem = reader->settings->config.problem;
    if (problem != NULL && problem->dim != 0 && problem->dim != cells->count)
        return cop_refuse(reader, binding, "needs %s numbers: the problem %s runs only in %dD",
                          problem->dim == 1   ? "one"
                          : problem->dim == 2 ? "two"
                                              : "three",
                          problem->name, problem->dim);
    return true;
}

static bool divides(const cop_reals *cells, int patch)
{
    for (int a = 0; a < cells->count; a++)
        if ((int)cells->value[a] % patch != 0)
            return false;
    return true;
}

/* The size that `auto` stands for, or 0 if none divides the cells. */
static int best_patch(const cop_reals *cells, bool refined)
{
    int preferred = 256 >> cells->count;
    for (int patch = preferred; !refined && patch >= COP_MIN_PATCH; patch -= 4)
        if (divides(cells, patch))
            return patch;
    for (int patch = COP_MIN_PATCH; patch <= largest_patch(cells->count); patch += 4)
        if (divides(cells, patch))
            return patch;
    return 0;
}

/* The nearest cells that `patch` divides. */
static const char *nearest_cells(cop_reader *reader, int patch)
{
    cop_reals cells = reader->settings->cells;
    for (int a = 0; a < cells.count; a++)
        cells.value[a] = patch * fmax(1, round(cells.value[a] / patch));
    return cop_format_reals(reader->arena, cells.value, cells.count);
}

static bool check_given_patch(cop_reader *reader, cop_binding *binding, int best)
{
    const cop_grid *grid = &reader->settings->config.grid;
    const char *other = best > 0 ? cop_format(reader->arena, "mesh.patch = %d", best) : NULL;
    if (grid->patch < COP_MIN_PATCH || grid->patch > largest_patch(grid->dim) ||
        grid->patch % 4 != 0)
        return cop_refuse(reader, binding, "must be a multiple of 4 from %d to %d; %s would work",
                          COP_MIN_PATCH, largest_patch(grid->dim), other != NULL ? other : "16");
    if (!divides(&reader->settings->cells, grid->patch))
        return cop_refuse(reader, binding,
                          "does not divide mesh.cells; %s%smesh.cells = %s would work",
                          other != NULL ? other : "", other != NULL ? " or " : "",
                          nearest_cells(reader, grid->patch));
    return true;
}

static bool resolve_patch(cop_reader *reader)
{
    cop_binding *binding = cop_bound(reader, "mesh.patch");
    cop_grid *grid = &reader->settings->config.grid;
    int best = best_patch(&reader->settings->cells, grid->max_level > 0);
    if (!binding->valid)
        return false;
    if (reader->stored != NULL) {
        best = reader->stored->grid.patch;
        if (binding->keyword == NULL && grid->patch != best)
            return cop_refuse_change(reader, binding, cop_format(reader->arena, "%d", best),
                                     mesh_is_stored);
    }
    if (binding->keyword == NULL)
        return check_given_patch(reader, binding, best);
    if (best == 0)
        return cop_refuse(reader, cop_bound(reader, "mesh.cells"),
                          "cannot be cut into patches, whose edge is a multiple of 4 from %d that "
                          "divides each number; mesh.cells = %s would work",
                          COP_MIN_PATCH, nearest_cells(reader, COP_MIN_PATCH));
    grid->patch = best;
    binding->keyword = NULL; /* a resume must keep this size */
    return true;
}

static bool resolve_roots(cop_reader *reader)
{
    cop_grid *grid = &reader->settings->config.grid;
    double roots = 1;
    for (int a = 0; a < 3; a++) {
        grid->roots[a] = a < grid->dim ? (int)reader->settings->cells.value[a] / grid->patch : 1;
        roots *= grid->roots[a];
    }
    if (roots <= COP_MAX_ROOTS)
        return true;
    return cop_refuse(
        reader, cop_bound(reader, "mesh.cells"),
        "makes %.3g patches on level 0, beyond p4est's limit of %d and most machines' "
        "memory; use fewer cells and raise amr.max_level",
        roots, COP_MAX_ROOTS);
}

static bool check_depth(cop_reader *reader)
{
    cop_binding *binding = cop_bound(reader, "amr.max_level");
    const cop_grid *grid = &reader->settings->config.grid;
    int deepest = grid->dim == 3 ? COP_MAX_LEVEL_3D : COP_MAX_LEVEL;
    for (int a = 0; a < grid->dim; a++)
        while (ldexp(reader->settings->cells.value[a], deepest) > COP_MAX_AXIS_CELLS)
            deepest--;
    if (!binding->valid || grid->max_level <= deepest)
        return binding->valid;
    return cop_refuse(
        reader, binding,
        "is too deep: the limits are 2^30 finest cells along an axis, and level %d in "
        "3D; amr.max_level = %d would work",
        COP_MAX_LEVEL_3D, deepest);
}

static bool resolve_corner(cop_reader *reader, const char *name, cop_reals *given,
                           const double *stored, double corner[3])
{
    cop_binding *binding = cop_bound(reader, name);
    int dim = reader->settings->config.grid.dim;
    if (!binding->valid)
        return false;
    if (given->count < dim || given->count > 3)
        return cop_refuse(reader, binding, "needs %d numbers, one for each of mesh.cells", dim);
    given->count = dim;
    for (int a = 0; a < dim; a++) {
        if (stored != NULL && given->value[a] != stored[a])
            return cop_refuse_change(reader, binding, cop_format_reals(reader->arena, stored, dim),
                                     "the checkpoint holds its values on that domain");
        corner[a] = given->value[a];
    }
    return true;
}

static bool resolve_domain(cop_reader *reader)
{
    cop_settings *settings = reader->settings;
    cop_grid *grid = &settings->config.grid;
    const cop_grid *old = reader->stored != NULL ? &reader->stored->grid : NULL;
    grid->upper[1] = grid->upper[2] = 1;
    bool valid = resolve_corner(reader, "mesh.lower", &settings->lower,
                                old != NULL ? old->lower : NULL, grid->lower);
    valid &= resolve_corner(reader, "mesh.upper", &settings->upper, old != NULL ? old->upper : NULL,
                            grid->upper);
    cop_binding *lower = cop_bound(reader, "mesh.lower");
    cop_binding *upper = cop_bound(reader, "mesh.upper");
    bool blame_lower =
        lower->entry != NULL && (upper->entry == NULL || lower->entry->layer > upper->entry->layer);
    const cop_reals *other = blame_lower ? &settings->upper : &settings->lower;
    for (int a = 0; valid && a < grid->dim; a++)
        if (grid->upper[a] <= grid->lower[a])
            return cop_refuse(reader, blame_lower ? lower : upper, "must lie %s = %s along %c",
                              blame_lower ? "below mesh.upper" : "above mesh.lower",
                              cop_format_reals(reader->arena, other->value, grid->dim), "xyz"[a]);
    return valid;
}

/* The finest cells need distinct centres, and their volumes and squared widths must be numbers. */
static bool check_widths(cop_reader *reader)
{
    const cop_grid *grid = &reader->settings->config.grid;
    for (int a = 0; a < grid->dim; a++) {
        double width = cop_cell_width(grid, grid->max_level, a);
        double reach = fmax(fabs(grid->lower[a]), fabs(grid->upper[a]));
        if (width < 1e-100 || reach > 1e100 || width < 16 * DBL_EPSILON * reach)
            return cop_refuse(reader, cop_bound(reader, "mesh.upper"),
                              "gives cells of width %.3g at %c = %.3g, which double precision "
                              "cannot resolve; move or rescale the domain",
                              width, "xyz"[a], reach);
    }
    return true;
}

static bool resolve_boundary(cop_reader *reader, int axis)
{
    cop_arena *arena = reader->arena;
    cop_binding *binding = cop_bound(reader, cop_format(arena, "boundary.%c", "xyz"[axis]));
    cop_boundary *kind = reader->settings->config.grid.boundary[axis];
    if (!binding->valid)
        return false;
    const char *words = cop_split_words(arena, reader->settings->boundary[axis]);
    bool two = *cop_word_at(arena, words, 1) != '\0';
    if (*cop_word_at(arena, words, 2) != '\0')
        return cop_refuse(reader, binding, "needs one kind for both sides, or two");
    for (int side = 0; side < 2; side++) {
        const char *word = cop_word_at(arena, words, two ? side : 0);
        int position = cop_find_word(BOUNDARY_KINDS, word);
        if (position < 0)
            return cop_refuse(reader, binding, "is unknown%s",
                              cop_hint(arena, "choices", BOUNDARY_KINDS, word));
        kind[side] = (cop_boundary)position;
    }
    bool periodic = kind[0] == COP_PERIODIC;
    if (periodic != (kind[1] == COP_PERIODIC))
        return cop_refuse(reader, binding,
                          "is periodic on one side only; boundary.%c = periodic would work, or %s",
                          "xyz"[axis], cop_word_at(arena, words, periodic ? 1 : 0));
    reader->settings->boundary[axis] = words;
    const cop_grid *old = reader->stored != NULL ? &reader->stored->grid : NULL;
    if (old != NULL && axis < old->dim && periodic != (old->boundary[axis][0] == COP_PERIODIC))
        return cop_refuse_change(reader, binding,
                                 periodic ? "non-periodic boundary" : "periodic boundary",
                                 "periodicity is part of the domain and of the stored mesh");
    return true;
}

bool cop_resolve_grid(cop_reader *reader)
{
    cop_grid *grid = &reader->settings->config.grid;
    bool valid = true;
    for (int axis = 0; axis < 3; axis++)
        valid &= resolve_boundary(reader, axis);
    if (!check_cells(reader))
        return false;
    grid->dim = reader->settings->cells.count;
    for (int a = grid->dim; a < 3; a++)
        grid->boundary[a][0] = grid->boundary[a][1] = COP_OUTFLOW;
    valid &= resolve_patch(reader) && resolve_roots(reader);
    valid &= check_depth(reader);
    valid &= resolve_domain(reader);
    return valid && check_widths(reader) && cop_resolve_geometry(reader);
}
