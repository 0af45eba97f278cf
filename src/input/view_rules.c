/* The keys of [output] that choose what pictures and snapshots show. */
#include "src/input/rules.h"

static void resolve_variable(cop_reader *reader)
{
    cop_config *config = &reader->settings->config;
    cop_binding *variable = cop_bound(reader, "output.picture_variable");
    if (variable->keyword != NULL)
        return;
    const char *names = "";
    for (int v = 0; v < config->equations.nvar; v++)
        names = cop_add_word(reader->arena, names, config->equations.variable[v].primitive);
    config->output.picture_variable = cop_choose(reader, variable, names);
}

static void resolve_plane(cop_reader *reader)
{
    const cop_grid *grid = &reader->settings->config.grid;
    cop_output_config *output = &reader->settings->config.output;
    cop_binding *normal = cop_bound(reader, "output.picture_normal");
    cop_binding *at = cop_bound(reader, "output.picture_at");
    if (!normal->valid || !at->valid)
        return;
    int axis = output->picture_normal;
    double lower = grid->lower[axis], upper = grid->upper[axis];
    if (grid->dim < 3 && axis != 2)
        cop_refuse(reader, normal, "needs a 3D mesh; the picture of this one shows all of it");
    else if (at->keyword != NULL)
        output->picture_at = 0.5 * (lower + upper);
    else if (grid->dim == 3 && (output->picture_at < lower || output->picture_at > upper))
        cop_refuse(reader, at, "lies outside the domain, where %c is from %g to %g", 'x' + axis,
                   lower, upper);
}

void cop_resolve_views(cop_reader *reader, bool has_grid)
{
    cop_config *config = &reader->settings->config;
    config->output.picture_log = reader->settings->picture_scale == 1;
    if (has_grid)
        resolve_plane(reader);
    if (config->kernels == NULL)
        return;
    resolve_variable(reader);
    cop_binding *weight = cop_bound(reader, "output.molecular_weight");
    if (weight->valid && weight->keyword == NULL && config->equations.gamma <= 1)
        cop_refuse(reader, weight, "needs an ideal gas, which %s is not",
                   config->equations.system->name);
}
