#include "src/sim/fault.h"

#include "amr/agree.h"
#include "amr/survey.h"
#include "base/text.h"
#include "src/sim/forcing.h"
#include "src/sim/signals.h"

#include <stdio.h>

/* The patch's first cell that is not admissible, or else such an inflow cell, or else its fastest.
 */
static cop_cell worst_cell(const cop_simulation *simulation, int patch)
{
    const cop_config *config = simulation->config;
    const cop_patch_work *work = &simulation->stepper->work[patch];
    cop_key key = simulation->mesh->patch[patch].key;
    cop_box box = cop_key_cells(&config->grid, key);
    const double *values = work->latest;
    cop_cell here, fastest = {0};
    double highest = -1;
    COP_FOR_BOX (box, i, j, k) {
        here = cop_cell_from(config, values++, (ptrdiff_t)cop_box_cells(box), (int[]){i, j, k});
        cop_speeds speeds = {0};
        if (!cop_survey_data(config, here.state, 1, 1, simulation->bounds_cells, &speeds))
            return here;
        if (cop_crossing_rate(&config->grid, &speeds) > highest) {
            highest = cop_crossing_rate(&config->grid, &speeds);
            fastest = here;
        }
    }
    return cop_survey_inflow(config, key, work->time, simulation->bounds_inflow, &(cop_speeds){0},
                             &here)
               ? fastest
               : here;
}

static void describe(const cop_simulation *simulation, int patch, cop_error *place)
{
    const cop_config *config = simulation->config;
    const cop_grid *grid = &config->grid;
    cop_key key = simulation->mesh->patch[patch].key;
    cop_cell worst = worst_cell(simulation, patch);
    double primitive[COP_MAX_VARS];
    config->kernels->to_primitive(&config->equations, worst.state, primitive, 1, 1);
    char text[sizeof place->message] = "";
    FILE *out = fmemopen(text, sizeof text - 1, "w");
    char where[COP_PLACE_TEXT];
    double x[3];
    bool inside = true;
    for (int a = 0; a < grid->dim; a++) {
        x[a] = cop_coordinate(grid, key.level, a, worst.index[a] + 0.5);
        inside = inside && cop_floor_div(worst.index[a], grid->patch) == key.index[a];
    }
    fprintf(out, "at %s on level %d%s (", cop_place_text(where, grid->dim, x), key.level,
            inside ? "" : ", in the boundary data");
    for (int v = 0; v < config->equations.nvar; v++)
        fprintf(out, "%s%s %.4g", v ? ", " : "", config->equations.variable[v].primitive,
                primitive[v]);
    fputc(')', out);
    const cop_equations *equations = &config->equations;
    for (int v = equations->nvar - equations->carried; v < equations->nvar; v++)
        if (primitive[v] < -1e-13 || primitive[v] > 1 + 1e-13)
            fprintf(out, "; %s = %.15g lies outside [0, 1]", equations->variable[v].primitive,
                    primitive[v]);
    fclose(out);
    cop_fail(place, COP_FAILURE, "%s", text);
}

void cop_describe_unsound(const cop_simulation *simulation, cop_error *place)
{
    for (int p = 0; p < simulation->mesh->count && place->status == COP_OK; p++)
        if (simulation->stepper->work[p].survey.unsound)
            describe(simulation, p, place);
    cop_agree(simulation->mesh->comm, place);
}

void cop_describe_fastest(const cop_simulation *simulation, cop_error *place)
{
    const cop_grid *grid = &simulation->config->grid;
    for (int p = 0; p < simulation->mesh->count && place->status == COP_OK; p++)
        if (cop_crossing_rate(grid, &simulation->stepper->work[p].survey.speeds) >=
            cop_crossing_rate(grid, &simulation->stepper->whole.speeds))
            describe(simulation, p, place);
    cop_agree(simulation->mesh->comm, place);
}

static void refuse_undefined(const cop_config *config, const cop_points *points,
                             const double *values, const char *what, const char *name,
                             cop_error *error)
{
    for (int i = 0; i < points->count; i++) {
        if (isfinite(values[i]))
            continue;
        double x[3];
        for (int a = 0; a < config->grid.dim; a++)
            x[a] = points->x[a][i];
        char place[COP_PLACE_TEXT];
        cop_fail(error, COP_BAD_INPUT, "the %s%s is not a finite number at %s", what, name,
                 cop_place_text(place, config->grid.dim, x));
        return;
    }
}

bool cop_check_forcing(const cop_simulation *simulation, cop_error *error)
{
    const cop_config *config = simulation->config;
    const cop_mesh *mesh = simulation->mesh;
    for (int p = 0; config->forcing.is_driven && p < mesh->count; p++) {
        const cop_key key = mesh->patch[p].key;
        cop_batch batch = {key.level, cop_key_cells(&config->grid, key),
                           .time = simulation->timeline.time};
        while (error->status == COP_OK && cop_next_batch(&batch)) {
            cop_points points;
            cop_point_values values;
            cop_take_points(config, &batch, mesh->patch[p].state, &points);
            cop_find_potential(config, &points, values.of[0]);
            refuse_undefined(config, &points, values.of[0], "potential", "", error);
            cop_find_rates(config, &points, &values);
            for (int v = 0; v < config->equations.nvar; v++)
                refuse_undefined(config, &points, values.of[v], "source of ",
                                 config->equations.variable[v].conserved, error);
        }
    }
    return cop_agree(mesh->comm, error);
}
