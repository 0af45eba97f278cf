#include "src/sim/steady_step.h"

#include "amr/transfer.h"

#include <string.h>

static cop_tiles take_tiles(cop_room *room, const cop_equations *equations, cop_box cells, int size)
{
    const cop_box places = cop_box_coarsen(cells, equations->dim, size);
    const size_t count = cop_box_cells(places);
    const size_t each = (size_t)equations->nvar * cop_box_cells(cop_cube(equations->dim, size));
    double **tile = (double **)cop_take_room(room, count);
    double *memory = cop_take_room(room, count * each);
    for (size_t n = 0; memory != NULL && n < count; n++)
        tile[n] = memory + n * each;
    return (cop_tiles){tile, {places.hi[0], places.hi[1], places.hi[2]}, size};
}

cop_outcome cop_take_outcome(cop_room *room, const cop_equations *equations, const int cells[3],
                             int size)
{
    const cop_box box = {{0}, {cells[0], cells[1], cells[2]}};
    cop_outcome outcome = {.next = take_tiles(room, equations, box, size)};
    outcome.half = take_tiles(room, equations, box, size);
    for (int a = 0; a < equations->dim; a++) {
        cop_box faces = box;
        faces.hi[a]++;
        outcome.flux[a] = cop_box_field(
            cop_take_room(room, (size_t)equations->nvar * cop_box_cells(faces)), faces);
    }
    return outcome;
}

/* Otherwise a source that drives waves would be taken for an error, and undone. */
static void add_first_source(const void *context, const cop_source_points *points)
{
    const cop_step *like = context;
    cop_source_points at_start = *points;
    at_start.time = 0;
    like->source(like->source_context, &at_start);
}

void cop_step_steady(const cop_config *config, const cop_step *like, cop_field steady, bool central,
                     const cop_outcome *outcome)
{
    cop_step step = *like;
    step.state = steady;
    step.next = outcome->next;
    step.half = like->half.tile != NULL && !central ? outcome->half : (cop_tiles){0};
    step.report = NULL;
    step.source = like->source != NULL ? add_first_source : NULL;
    step.source_context = like;
    memset(step.face_flux, 0, sizeof step.face_flux);
    memcpy(step.all_fluxes, outcome->flux, sizeof step.all_fluxes);
    const cop_scheme undamped = cop_central_scheme(like->scheme);
    if (central) {
        step.scheme = &undamped;
        memset(step.alpha, 0, sizeof step.alpha);
    }
    config->kernels->advance(&step);
}

cop_scheme cop_central_scheme(const cop_scheme *scheme)
{
    return (cop_scheme){.integrator = COP_RK3,
                        .weno = scheme->weno,
                        .weno_epsilon = scheme->weno_epsilon,
                        .weno_power = scheme->weno_power,
                        .splitting = COP_GLOBAL_SPLITTING,
                        .smooth_below = INFINITY};
}
