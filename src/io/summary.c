#include "src/io/summary.h"

#include "amr/agree.h"
#include "src/diagnostics/measure.h"
#include "src/io/file.h"

#include <cjson/cJSON.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

/* cJSON's own numbers lose the last bits of a double, and of a large count. */
static cJSON *real(double value)
{
    if (!isfinite(value))
        return cJSON_CreateNull();
    char text[32];
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, value);
        if (strtod(text, NULL) == value)
            break;
    }
    return cJSON_CreateRaw(text);
}

static cJSON *integer(int64_t value)
{
    char text[24];
    snprintf(text, sizeof text, "%" PRId64, value);
    return cJSON_CreateRaw(text);
}

static cJSON *add(cJSON *object, const char *key, cJSON *value)
{
    cJSON_AddItemToObject(object, key, value);
    return value;
}

static cJSON *by_variable(const cop_equations *equations, bool conserved, const double *values)
{
    cJSON *object = cJSON_CreateObject();
    for (int v = 0; v < equations->nvar; v++) {
        const cop_variable *variable = &equations->variable[v];
        add(object, conserved ? variable->conserved : variable->primitive, real(values[v]));
    }
    return object;
}

static void add_progress(cJSON *root, const cop_timeline *timeline)
{
    add(root, "time", real(timeline->time));
    add(root, "steps", integer(timeline->step));
    add(root, "cell_updates", integer(timeline->cell_updates));
    add(root, "ghost_exchanges", integer(timeline->ghost_exchanges));
    add(root, "flux_corrections", integer(timeline->flux_corrections));
    add(root, "limited_faces", integer(timeline->limited_faces));
    add(root, "limited_sources", integer(timeline->limited_sources));
    add(root, "regrids", integer(timeline->regrids));
    add(root, "retries", integer(timeline->retries));
}

/* Collective. */
static void add_state(cJSON *root, const cop_simulation *simulation, const cop_ledger *ledger)
{
    const cop_config *config = simulation->config;
    cop_census census = cop_take_census(simulation);
    add(root, "cells", integer(simulation->mesh->total * (int64_t)cop_patch_cells(&config->grid)));
    cJSON *patches = add(root, "patches_per_level", cJSON_CreateArray());
    for (int level = 0; level <= config->grid.max_level; level++)
        cJSON_AddItemToArray(patches, integer(census.patches[level]));
    add(root, "totals_initial", by_variable(&config->equations, true, ledger->totals_initial));
    add(root, "totals_final", by_variable(&config->equations, true, census.total));
    char hash[24];
    snprintf(hash, sizeof hash, "%016" PRIx64, cop_state_hash(simulation->mesh));
    add(root, "state_hash", cJSON_CreateString(hash));
}

/* Collective. */
static void add_errors(cJSON *root, const cop_simulation *simulation)
{
    const cop_equations *equations = &simulation->config->equations;
    cop_errors errors = cop_measure_errors(simulation);
    add(root, "error_l1", by_variable(equations, false, errors.all.l1));
    add(root, "error_linf", by_variable(equations, false, errors.all.linf));
    cJSON *l1 = add(root, "error_l1_by_level", cJSON_CreateArray());
    cJSON *linf = add(root, "error_linf_by_level", cJSON_CreateArray());
    for (int level = 0; level <= simulation->config->grid.max_level; level++) {
        cJSON_AddItemToArray(l1, by_variable(equations, false, errors.level[level].l1));
        cJSON_AddItemToArray(linf, by_variable(equations, false, errors.level[level].linf));
    }
    const cop_norms *boundary = &errors.level_boundary;
    add(root, "error_l1_level_boundary", by_variable(equations, false, boundary->l1));
    add(root, "error_linf_level_boundary", by_variable(equations, false, boundary->linf));
}

static void add_timings(cJSON *root, const cop_timings *seconds, double update_rate)
{
    static const char *const names[COP_PHASE_COUNT] = {
        [COP_PHASE_ADVANCE] = "advance",
        [COP_PHASE_GHOST_FILL] = "ghost_fill",
        [COP_PHASE_FLUX_CORRECTION] = "flux_correction",
        [COP_PHASE_REGRID] = "regrid",
        [COP_PHASE_TIME_STEP] = "time_step",
    };
    add(root, "evolve_seconds", real(seconds->evolve));
    cJSON *phases = add(root, "phase_seconds", cJSON_CreateObject());
    for (int p = 0; p < COP_PHASE_COUNT; p++)
        add(phases, names[p], real(seconds->phase[p]));
    add(phases, "output", real(seconds->output));
    add(root, "cell_updates_per_second", real(update_rate));
}

/* Collective. */
static void add_loads(cJSON *root, const cop_simulation *simulation, const cop_outcome *outcome)
{
    enum { MESSAGES, BYTES, UPDATES, PEAK, INITIAL, LOADS };
    static const char *const names[] = {"messages", "bytes", "cell_updates"};
    const cop_costs *costs = &simulation->costs;
    const cop_traffic *sent = simulation->mesh->sent;
    int64_t own[LOADS] = {sent->messages, sent->bytes, costs->cell_updates, outcome->peak_memory,
                          outcome->initial_memory};
    int64_t largest[LOADS], sum[LOADS];
    MPI_Allreduce(own, largest, LOADS, MPI_INT64_T, MPI_MAX, simulation->mesh->comm);
    MPI_Allreduce(own, sum, LOADS, MPI_INT64_T, MPI_SUM, simulation->mesh->comm);

    cJSON *memory = add(root, "peak_memory_bytes", cJSON_CreateObject());
    add(memory, "sum", integer(sum[PEAK]));
    add(memory, "largest", integer(largest[PEAK]));
    add(memory, "largest_before_mesh", integer(largest[INITIAL]));
    double mean = (double)costs->advances / simulation->mesh->ranks;
    add(root, "load_balance", real(mean > 0 ? mean / (double)costs->busiest_advances : 1));
    cJSON *per_rank = add(root, "per_rank", cJSON_CreateObject());
    for (int l = MESSAGES; l <= UPDATES; l++) {
        cJSON *load = add(per_rank, names[l], cJSON_CreateObject());
        add(load, "largest", integer(largest[l]));
        add(load, "mean", real((double)sum[l] / simulation->mesh->ranks));
    }
}

static void store(const cJSON *root, const char *path, cop_error *error)
{
    char *text = cJSON_Print(root);
    if (text == NULL) {
        cop_fail_to_write(error, path, ENOMEM);
        return;
    }
    FILE *stream = cop_file_begin(path, error);
    if (stream != NULL) {
        fprintf(stream, "%s\n", text);
        cop_file_finish(stream, path, error);
    }
    cJSON_free(text);
}

bool cop_write_summary(const cop_simulation *simulation, const cop_ledger *ledger,
                       const cop_outcome *outcome, const char *path, cop_error *error)
{
    cJSON *root = cJSON_CreateObject();
    add(root, "version", cJSON_CreateString(COP_VERSION));
    add(root, "name", cJSON_CreateString(simulation->config->output.name));
    add(root, "stop_reason", cJSON_CreateString(outcome->stop_reason));
    if (outcome->failure != NULL)
        add(root, "failure", cJSON_CreateString(outcome->failure));
    add_progress(root, &simulation->timeline);
    add_state(root, simulation, ledger);
    if (simulation->config->setup.has_exact)
        add_errors(root, simulation);
    add(root, "ranks", integer(simulation->mesh->ranks));
    add(root, "threads", integer(outcome->threads));
    add_timings(root, &ledger->seconds, outcome->update_rate);
    add_loads(root, simulation, outcome);
    if (simulation->mesh->rank == 0)
        store(root, path, error);
    cJSON_Delete(root);
    return cop_agree(simulation->mesh->comm, error);
}
