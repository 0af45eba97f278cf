#include "src/io/snapshot_fields.h"

#include "src/sim/sample.h"

#include <stdio.h>
#include <string.h>

static void add_field(cop_snapshot_fields *fields, const char *prefix, const char *name)
{
    (void)snprintf(fields->name[fields->count++], COP_FIELD_NAME_SIZE, "%s%s", prefix, name);
}

static int find_variable(const cop_equations *equations, const char *name)
{
    for (int v = 0; v < equations->nvar; v++)
        if (strcmp(equations->variable[v].snapshot, name) == 0)
            return v;
    return -1;
}

void cop_list_snapshot_fields(const cop_config *config, cop_snapshot_fields *fields)
{
    const cop_equations *equations = &config->equations;
    *fields = (cop_snapshot_fields){.density = find_variable(equations, "dens"),
                                    .pressure = find_variable(equations, "pres")};
    for (int v = 0; v < equations->nvar; v++)
        add_field(fields, "", equations->variable[v].snapshot);
    if (equations->gamma > 1 && fields->density >= 0 && fields->pressure >= 0 &&
        find_variable(equations, "eint") < 0) {
        fields->internal_energy = fields->count;
        add_field(fields, "", "eint");
    }
    if (config->output.exact_fields && config->setup.has_exact) {
        fields->exact = fields->count;
        for (int v = 0; v < equations->nvar; v++)
            add_field(fields, "exact_", equations->variable[v].snapshot);
    }
    if (config->output.conserved_fields) {
        fields->conserved = fields->count;
        for (int v = 0; v < equations->nvar; v++)
            add_field(fields, "conserved_", equations->variable[v].conserved);
    }
}

void cop_evaluate_snapshot_fields(const cop_config *config, const cop_snapshot_fields *fields,
                                  cop_key key, double time, const double *state, double *scratch,
                                  double *values)
{
    const cop_equations *equations = &config->equations;
    size_t cells = cop_patch_cells(&config->grid);
    config->kernels->to_primitive(equations, state, values, (ptrdiff_t)cells, cells);
    if (fields->internal_energy) {
        const double *density = values + fields->density * cells;
        const double *pressure = values + fields->pressure * cells;
        double *energy = values + fields->internal_energy * cells;
        for (size_t c = 0; c < cells; c++)
            energy[c] = pressure[c] / ((equations->gamma - 1) * density[c]);
    }
    if (fields->exact) {
        cop_sample_exact(config, key, time, scratch);
        config->kernels->to_primitive(equations, scratch, values + fields->exact * cells,
                                      (ptrdiff_t)cells, cells);
    }
    if (fields->conserved)
        memcpy(values + fields->conserved * cells, state, equations->nvar * cells * sizeof *state);
}
