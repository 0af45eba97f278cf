#include "src/sim/simulation.h"

#include "amr/agree.h"
#include "amr/refine.h"
#include "amr/step.h"
#include "amr/survey.h"
#include "base/clock.h"
#include "src/sim/arrays.h"
#include "src/sim/equilibrium.h"
#include "src/sim/equilibrium_check.h"
#include "src/sim/fault.h"
#include "src/sim/foresight.h"
#include "src/sim/openings.h"
#include "src/sim/operations.h"
#include "src/sim/sample.h"
#include "src/sim/scales.h"

#include <inttypes.h>
#include <stdlib.h>

static cop_simulation *assemble(const cop_config *config, cop_mesh *mesh, cop_timeline timeline)
{
    cop_simulation *simulation = cop_alloc(1, sizeof *simulation);
    *simulation =
        (cop_simulation){config, mesh, .timeline = timeline,
                         .openings = cop_find_openings(mesh->comm, config), .bounds_inflow = true};
    const cop_rules rules = cop_rules_of(config);
    simulation->equilibrium = cop_equilibrium_create(config, &rules);
    const cop_operations operations = cop_operations_of(simulation);
    const cop_policy policy = cop_policy_of(config);
    simulation->stepper =
        cop_stepper_create(mesh, &operations, &policy,
                           (cop_schedule){(uint32_t)timeline.halving_levels}, &simulation->costs);
    return simulation;
}

/* Surveys the mesh. If it is not sound, says so of `what`, and destroys the simulation. */
static bool is_usable(cop_simulation *simulation, const char *what, cop_error *error)
{
    cop_survey_mesh(simulation->stepper, simulation->timeline.time);
    if (simulation->stepper->whole.unsound > 0) {
        cop_error place = {0};
        cop_describe_unsound(simulation, &place);
        cop_fail(error, COP_BAD_INPUT, "%s is not admissible %s", what, place.message);
    } else if (cop_check_forcing(simulation, error)) {
        return true;
    }
    cop_simulation_destroy(simulation);
    return false;
}

static void note_schedule(cop_simulation *simulation)
{
    bool chosen = simulation->config->amr.subcycle == COP_SUBCYCLE_CHEAPEST;
    simulation->timeline.halving_levels = chosen ? simulation->stepper->schedule.halving_levels : 0;
}

static bool refine_once(cop_simulation *simulation, bool at_start)
{
    cop_measure_scales(simulation);
    bool changed = cop_refine_once(simulation->stepper, simulation->timeline.time, at_start);
    note_schedule(simulation);
    return changed;
}

static void regrid(cop_simulation *simulation)
{
    if (simulation->equilibrium != NULL)
        cop_equilibrium_tidy(simulation->equilibrium);
    cop_measure_scales(simulation);
    cop_regrid_to_flow(simulation->stepper, simulation->timeline.time);
    note_schedule(simulation);
}

/* Destroys the simulation if that fails. */
static bool set_initial_state(cop_simulation *simulation, cop_error *error)
{
    const cop_config *config = simulation->config;
    const cop_mesh *mesh = simulation->mesh;
    if (config->arrays != NULL) {
        cop_arrays_fill(config->arrays, simulation->stepper, error);
    } else {
#pragma omp parallel for schedule(dynamic)
        for (int p = 0; p < mesh->count; p++) {
            cop_sample_initial(config, mesh->patch[p].key, mesh->patch[p].state);
            if (simulation->equilibrium != NULL)
                cop_settle_initial(simulation->equilibrium, mesh->patch[p].key,
                                   mesh->patch[p].state);
        }
    }
    if (cop_agree(mesh->comm, error))
        return true;
    cop_simulation_destroy(simulation);
    return false;
}

cop_simulation *cop_simulation_start(MPI_Comm comm, const cop_config *config, cop_error *error)
{
    cop_mesh *mesh = cop_mesh_create(comm, &config->grid, config->equations.nvar);
    cop_simulation *simulation = assemble(config, mesh, (cop_timeline){0});
    simulation->bounds_cells = true;
    do {
        if (!set_initial_state(simulation, error) ||
            !is_usable(simulation, "the initial state", error))
            return NULL;
    } while (refine_once(simulation, true));
    if (!cop_check_equilibrium_on(mesh, config, error)) {
        cop_simulation_destroy(simulation);
        return NULL;
    }
    simulation->bounds_cells = false;
    cop_arrays_close(config->arrays);
    *mesh->sent = (cop_traffic){0};
    return simulation;
}

cop_simulation *cop_simulation_resume(const cop_config *config, cop_mesh *mesh,
                                      const cop_timeline *timeline, cop_error *error)
{
    cop_simulation *simulation = assemble(config, mesh, *timeline);
    if (config->equations.carried > 0 && !config->inflow_changed) {
        cop_survey_mesh(simulation->stepper, timeline->time);
        simulation->bounds_inflow = simulation->stepper->whole.unsound == 0;
    }
    if (!is_usable(simulation, "the stored state", error))
        return NULL;
    while (mesh->deepest > config->grid.max_level)
        regrid(simulation);
    while (config->refinement_changed && refine_once(simulation, false))
        ;
    *mesh->sent = (cop_traffic){0};
    return simulation;
}

static bool fail_step(const cop_simulation *simulation, const char *cause, const cop_error *place,
                      double dt, cop_error *error)
{
    return cop_fail(
        error, COP_FAILURE, "step %" PRId64 " from t = %.9g failed with dt = %.3g: %s %s",
        simulation->timeline.step + 1, simulation->timeline.time, dt, cause, place->message);
}

static double fastest_rate(const cop_simulation *simulation)
{
    return cop_crossing_rate(&simulation->config->grid, &simulation->stepper->whole.speeds);
}

/* Signals a million times as fast as they once were, with no end in sight, mean a broken flow. */
static bool has_collapsed(const cop_simulation *simulation, double dt)
{
    const cop_timeline *timeline = &simulation->timeline;
    return !(timeline->time + dt > timeline->time) ||
           (timeline->lowest_rate > 0 && fastest_rate(simulation) > 1e6 * timeline->lowest_rate &&
            simulation->config->time.end - timeline->time > 1e7 * dt);
}

static void enter_step(cop_timeline *timeline, const cop_step_report *report, double dt, double end)
{
    timeline->time = end;
    timeline->dt = dt;
    timeline->step++;
    timeline->cell_updates += report->cell_updates;
    timeline->ghost_exchanges += report->ghost_exchanges;
    timeline->flux_corrections += report->flux_corrections;
    timeline->limited_faces += report->events.limited_faces;
    timeline->limited_sources += report->events.limited_sources;
}

/* Tries the step, and shorter ones, until one is taken. */
static bool take_step(cop_simulation *simulation, double dt, double until, cop_error *error)
{
    const double start = simulation->timeline.time, sliver = 1e-6;
    cop_error place = {0};
    for (int failures = 0, retries = 0; error->status == COP_OK; retries++) {
        if (has_collapsed(simulation, dt)) {
            cop_describe_fastest(simulation, &place);
            return fail_step(simulation, "the time step has collapsed; the fastest signal is",
                             &place, dt, error);
        }
        bool lands = start + dt * (1 + sliver) >= until;
        dt = lands ? until - start : dt;
        const double end = lands ? until : start + dt;
        simulation->trial_dt = dt;
        simulation->cautious = failures > 0;
        const cop_step_report report = cop_try_step(simulation->stepper, start, dt, end);
        if (report.outcome == COP_STEP_TAKEN) {
            enter_step(&simulation->timeline, &report, dt, end);
            simulation->timeline.retries += retries;
            return true;
        }
        if (report.outcome == COP_STEP_UNSOUND && failures++ == simulation->config->time.retries) {
            cop_describe_unsound(simulation, &place);
            fail_step(simulation, "the state is not admissible", &place, dt, error);
        }
        dt = report.outcome == COP_STEP_TOO_LONG ? 0.9 * cop_stable_step(simulation->stepper)
                                                 : dt / 2;
        cop_stepper_rewind(simulation->stepper);
        cop_survey_mesh(simulation->stepper, simulation->timeline.time);
    }
    return false;
}

bool cop_simulation_step(cop_simulation *simulation, double until, cop_error *error)
{
    const cop_config *config = simulation->config;
    cop_timeline *timeline = &simulation->timeline;
    double rate = fastest_rate(simulation);
    const bool gentle = timeline->step < config->time.gentle_steps && config->time.dt == 0;
    const double longest = (gentle ? 0.5 : 1) * cop_next_step(simulation->stepper);
    const double dt = cop_foresee(simulation, longest, until);
    if (!take_step(simulation, dt, until, error))
        return false;
    if (timeline->lowest_rate == 0 || rate < timeline->lowest_rate)
        timeline->lowest_rate = rate;

    if (config->grid.max_level > 0 && timeline->step % config->amr.regrid_interval == 0) {
        double started = cop_seconds();
        regrid(simulation);
        timeline->regrids++;
        simulation->costs.seconds[COP_PHASE_REGRID] += cop_seconds() - started;
    }
    return true;
}

void cop_simulation_destroy(cop_simulation *simulation)
{
    if (simulation == NULL)
        return;
    cop_stepper_destroy(simulation->stepper);
    cop_equilibrium_destroy(simulation->equilibrium);
    cop_key_map_clear(&simulation->openings);
    cop_mesh_destroy(simulation->mesh);
    free(simulation);
}
