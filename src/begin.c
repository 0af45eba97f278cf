/* How a run begins: from an input file, or from a checkpoint. */
#include "src/run.h"

#include "amr/agree.h"
#include "src/diagnostics/measure.h"
#include "src/prepare.h"
#include "src/resume.h"
#include "src/sim/arrays.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

void cop_run_warn(const cop_run *run, const char *format, ...)
{
    if (run->machine.rank != 0)
        return;
    fflush(stdout);
    char line[2 * sizeof(cop_error)];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    fprintf(stderr, "coppice: %s\n", line);
}

static bool read_input(cop_run *run, cop_error *error)
{
    size_t size = 0;
    char *bytes = run->machine.rank == 0 ? cop_input_read(run->command->input, &size, error) : NULL;
    if (!cop_agree(run->machine.comm, error))
        return false;
    char *text = cop_broadcast_bytes(run->machine.comm, bytes, &size);
    cop_run_configure(run, run->command->input, text, size, error);
    free(text);
    free(bytes);
    return error->status == COP_OK;
}

static bool start(cop_run *run, cop_error *error)
{
    if (!read_input(run, error) || run->command->check_only)
        return error->status == COP_OK;
    /* Refuse before the work of setting up, but remove nothing until that has succeeded. */
    bool overwrite = cop_run_may_overwrite(run);
    if (!cop_run_lock_directory(run, ".", error) ||
        (!overwrite && !cop_run_claim_directory(run, false, error)))
        return false;
    run->simulation = cop_simulation_start(run->machine.comm, run->config, error);
    if (run->simulation == NULL || (overwrite && !cop_run_claim_directory(run, true, error)))
        return false;
    run->ledger.run_id = XXH3_64bits(run->config->resolved, strlen(run->config->resolved));
    cop_census census = cop_take_census(run->simulation);
    memcpy(run->ledger.totals_initial, census.total, sizeof census.total);
    return true;
}

bool cop_run_begin(cop_run *run, cop_error *error)
{
    run->resumed = run->command->checkpoint != NULL;
    return run->resumed ? cop_run_resume(run, error) : start(run, error);
}

void cop_run_release(cop_run *run)
{
    cop_simulation_destroy(run->simulation);
    if (run->config != NULL)
        cop_arrays_destroy(run->config->arrays);
    cop_config_destroy(run->config);
    cop_lock_release(run->lock);
    free(run->directory);
    run->simulation = NULL;
    run->config = NULL;
    run->lock = NULL;
    run->directory = NULL;
}
