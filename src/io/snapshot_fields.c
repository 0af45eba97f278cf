#include "src/io/snapshot_fields.h"

#include "src/sim/sample.h"

#include <stdio.h>
#include <string.h>

/* The atomic mass unit over Boltzmann's constant, in K s^2 / cm^2 (CODATA 2018). */
static const double unit_mass_temperature = 1.66053906660e-24 / 1.380649e-16;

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

/* Returns the new field's position, or 0 if the system has a variable of that name itself. */
static int add_derived(const cop_equations *equations, cop_snapshot_fields *fields,
                       const char *name)
{
    if (find_variable(equations, name) >= 0)
        return 0;
    add_field(fields, "", name);
    return fields->count - 1;
}

/* yt derives kinetic energy, vorticity and angular momentum only from all three components. */
static void add_missing_velocities(const cop_equations *equations, cop_snapshot_fields *fields)
{
    fields->zeros = fields->count;
    if (find_variable(equations, cop_velocity_variable(0).snapshot) >= 0)
        for (int a = equations->dim; a < 3; a++)
            add_derived(equations, fields, cop_velocity_variable(a).snapshot);
    fields->zero_count = fields->count - fields->zeros;
}

void cop_list_snapshot_fields(const cop_config *config, cop_snapshot_fields *fields)
{
    const cop_equations *equations = &config->equations;
    *fields = (cop_snapshot_fields){.density = find_variable(equations, "dens"),
                                    .pressure = find_variable(equations, "pres")};
    for (int v = 0; v < equations->nvar; v++)
        add_field(fields, "", equations->variable[v].snapshot);
    if (equations->gamma > 1 && fields->density >= 0 && fields->pressure >= 0) {
        fields->internal_energy = add_derived(equations, fields, "eint");
        if (config->output.molecular_weight > 0)
            fields->temperature = add_derived(equations, fields, "temp");
    }
    add_missing_velocities(equations, fields);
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

/* Sets `field` to the pressure over `factor` times the density. */
static void fill_thermal(const cop_snapshot_fields *fields, int field, double factor, size_t cells,
                         double *values)
{
    const double *density = values + fields->density * cells;
    const double *pressure = values + fields->pressure * cells;
    for (size_t c = 0; c < cells; c++)
        values[field * cells + c] = pressure[c] / (factor * density[c]);
}

void cop_evaluate_snapshot_fields(const cop_config *config, const cop_snapshot_fields *fields,
                                  cop_key key, double time, const double *state, double *scratch,
                                  double *values)
{
    const cop_equations *equations = &config->equations;
    size_t cells = cop_patch_cells(&config->grid);
    config->kernels->to_primitive(equations, state, values, (ptrdiff_t)cells, cells);
    if (fields->internal_energy)
        fill_thermal(fields, fields->internal_energy, equations->gamma - 1, cells, values);
    if (fields->temperature)
        fill_thermal(fields, fields->temperature,
                     1 / (config->output.molecular_weight * unit_mass_temperature), cells, values);
    memset(values + fields->zeros * cells, 0, fields->zero_count * cells * sizeof *values);
    if (fields->exact) {
        cop_sample_exact(config, key, time, scratch);
        config->kernels->to_primitive(equations, scratch, values + fields->exact * cells,
                                      (ptrdiff_t)cells, cells);
    }
    if (fields->conserved)
        memcpy(values + fields->conserved * cells, state, equations->nvar * cells * sizeof *state);
}
