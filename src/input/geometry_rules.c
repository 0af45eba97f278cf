/* What mesh.geometry, and a mesh of one dimension, ask of the rest of the input. */
#include "src/input/rules.h"
#include "src/input/values.h"

#include <strings.h>

bool cop_asks_for_radius(const cop_reader *reader)
{
    const cop_entry *entry = cop_find_entry(&reader->document, "mesh", "geometry");
    for (cop_geometry g = COP_CYLINDRICAL; entry && entry->value && g <= COP_SPHERICAL; g++)
        if (strcasecmp(entry->value, cop_geometry_name(g)) == 0)
            return true;
    return false;
}

static bool check_shape(cop_reader *reader, cop_binding *binding)
{
    const cop_config *config = &reader->settings->config;
    const cop_grid *grid = &config->grid;
    if (grid->geometry == COP_SPHERICAL && grid->dim > 1)
        return cop_refuse(reader, binding,
                          "needs one number in mesh.cells; for r-z, choose cylindrical");
    if (grid->dim > 2)
        return cop_refuse(reader, binding, "needs two numbers in mesh.cells for r-z, or one for r");
    if (config->problem != NULL && config->problem->cartesian_only)
        return cop_refuse(reader, binding, "does not suit the problem %s, which is Cartesian",
                          config->problem->name);
    if (config->scheme.taylor == COP_EXPANDED)
        return cop_refuse(reader, cop_bound(reader, "scheme.taylor"),
                          "needs mesh.geometry = cartesian; nested would work");
    return true;
}

static bool check_inner_radius(cop_reader *reader)
{
    const cop_grid *grid = &reader->settings->config.grid;
    cop_binding *lower = cop_bound(reader, "mesh.lower");
    const double width = cop_cell_width(grid, 0, 0);
    if (grid->lower[0] < 0)
        return cop_refuse(reader, lower, "must not start below 0: in %s geometry x is the radius",
                          cop_geometry_name(grid->geometry));
    if (grid->lower[0] > 0 && grid->lower[0] < (1 - 1e-9) * width)
        return cop_refuse(
            reader, lower,
            "starts less than one cell of %g from r = 0; start at 0, or use more cells", width);
    return true;
}

/* The side at r = 0 is a mirror, and the radius does not wrap around. */
static bool resolve_radial_boundary(cop_reader *reader)
{
    cop_settings *settings = reader->settings;
    cop_binding *binding = cop_bound(reader, "boundary.x");
    cop_boundary *kind = settings->config.grid.boundary[0];
    if (!binding->valid)
        return false;
    if (kind[0] == COP_PERIODIC)
        return cop_refuse(reader, binding,
                          "cannot be periodic, as x is the radius; reflect outflow would work");
    if (settings->config.grid.lower[0] > 0 || kind[0] == COP_REFLECT)
        return true;
    const char *outer = cop_word_at(reader->arena, settings->boundary[0], 1);
    settings->boundary[0] =
        cop_format(reader->arena, "reflect %s", *outer != '\0' ? outer : settings->boundary[0]);
    kind[0] = COP_REFLECT;
    return binding->entry == NULL || binding->entry->layer == COP_FROM_PROBLEM ||
           cop_refuse(reader, binding, "must be reflect at r = 0; boundary.x = %s would work",
                      settings->boundary[0]);
}

/* Nonlinear weights lose order at extrema, and every even variable has one on the axis. */
static void prefer_linear_weights(cop_reader *reader)
{
    cop_binding *binding = cop_bound(reader, "scheme.smooth_below");
    if (binding->entry == NULL && reader->settings->config.scheme.smooth_below == 0)
        cop_suggest(reader, binding, "0.001");
}

/* The small cell at a sphere's centre needs a shorter step than any preset's. */
static bool resolve_spherical_step(cop_reader *reader)
{
    const cop_config *config = &reader->settings->config;
    cop_binding *binding = cop_bound(reader, "time.cfl");
    if (binding->entry == NULL || cop_is_auto(binding))
        cop_suggest(reader, binding, "0.25");
    return config->time.cfl <= 0.4 || config->grid.lower[0] > 0 ||
           cop_refuse(reader, binding, "is unstable at a sphere's centre; up to 0.4 would work");
}

bool cop_resolve_geometry(cop_reader *reader)
{
    cop_grid *grid = &reader->settings->config.grid;
    cop_binding *binding = cop_bound(reader, "mesh.geometry");
    if (!binding->valid)
        return false;
    if (reader->stored != NULL && grid->geometry != reader->stored->grid.geometry)
        return cop_refuse_change(reader, binding, cop_geometry_name(reader->stored->grid.geometry),
                                 "the checkpoint holds its values in that geometry");
    if (grid->dim == 1 && grid->max_level > 0)
        return cop_refuse(reader, cop_bound(reader, "amr.max_level"),
                          "asks for refinement, which 1D runs lack; use amr.max_level = 0 and more "
                          "cells");
    if (grid->geometry == COP_CARTESIAN)
        return true;
    prefer_linear_weights(reader);
    return check_shape(reader, binding) && check_inner_radius(reader) &&
           resolve_radial_boundary(reader) &&
           (grid->geometry != COP_SPHERICAL || resolve_spherical_step(reader));
}
