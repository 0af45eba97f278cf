/* How a run begins: from an input file, or from a checkpoint. */
#include "src/run.h"

#include "amr/agree.h"
#include "src/diagnostics/measure.h"
#include "src/input/report.h"
#include "src/io/checkpoint.h"
#include "src/io/directory.h"
#include "src/io/file.h"
#include "src/sim/cautions.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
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

static bool configure(cop_run *run, const char *name, const char *text, size_t size,
                      cop_error *error)
{
    const cop_command *command = run->command;
    cop_input input = {name, text, size, command->overrides, command->override_count, run->resumed};
    char *complaints = NULL;
    run->config = cop_config_create(&input, run->extensions, &complaints);
    if (run->config == NULL && run->machine.rank == 0) {
        size_t length = strlen(complaints);
        fprintf(stderr, "%s%s", complaints, length && complaints[length - 1] == '\n' ? "" : "\n");
        error->status = COP_BAD_INPUT;
    } else if (run->config == NULL) {
        cop_fail(error, COP_BAD_INPUT, "%s", complaints);
    }
    free(complaints);
    if (!cop_agree(run->machine.comm, error))
        return false;
    if (command->check_only && run->machine.rank == 0)
        cop_print_config(stdout, run->config);
    if (run->machine.rank == 0)
        cop_print_cautions(stderr, run->config);
    run->initial_memory = cop_peak_memory();
    return cop_check_memory(run->config, run->machine.memory, run->machine.ranks, error);
}

/* A resume needs its own permission to overwrite: the stored one was for another occasion. */
static bool may_overwrite(const cop_run *run)
{
    bool given = !run->resumed;
    for (int o = 0; o < run->command->override_count; o++) {
        const char *override = run->command->overrides[o];
        const char *key = strcasestr(override, "overwrite");
        given |= key != NULL && key < strchr(override, '=');
    }
    return given && run->config->output.overwrite;
}

static bool claim_directory(cop_run *run, bool overwrite, cop_error *error)
{
    if (run->machine.rank == 0 && cop_make_directory(run->directory, error))
        cop_claim_directory(run->directory, run->config->output.name, run->resumed, overwrite,
                            &run->ledger, error);
    return cop_agree(run->machine.comm, error);
}

static bool read_input(cop_run *run, cop_error *error)
{
    size_t size = 0;
    char *bytes = run->machine.rank == 0 ? cop_input_read(run->command->input, &size, error) : NULL;
    if (!cop_agree(run->machine.comm, error))
        return false;
    char *text = cop_broadcast_bytes(run->machine.comm, bytes, &size);
    configure(run, run->command->input, text, size, error);
    free(text);
    free(bytes);
    return error->status == COP_OK;
}

static bool start(cop_run *run, cop_error *error)
{
    if (!read_input(run, error) || run->command->check_only)
        return error->status == COP_OK;
    run->directory = cop_string("%s", run->command->directory ? run->command->directory : ".");
    /* Refuse before the work of setting up, but remove nothing until that has succeeded. */
    bool overwrite = may_overwrite(run);
    if (!overwrite && !claim_directory(run, false, error))
        return false;
    run->simulation = cop_simulation_start(run->machine.comm, run->config, error);
    if (run->simulation == NULL || (overwrite && !claim_directory(run, true, error)))
        return false;
    run->ledger.run_id = XXH3_64bits(run->config->resolved, strlen(run->config->resolved));
    cop_census census = cop_take_census(run->simulation);
    memcpy(run->ledger.totals_initial, census.total, sizeof census.total);
    return true;
}

static bool same_file(const char *one, const char *other)
{
    struct stat a, b;
    return stat(one, &a) == 0 && stat(other, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

/* Goes on from a checkpoint whose mesh has been read. */
static bool take_over(cop_run *run, const char *path, const cop_checkpoint *checkpoint,
                      cop_mesh *mesh, cop_error *error)
{
    if (run->machine.rank == 0)
        printf("Resuming from %s: step %" PRId64 ", time %.9g\n", path, checkpoint->timeline.step,
               checkpoint->timeline.time);
    run->ledger = checkpoint->ledger;
    run->simulation = cop_simulation_resume(run->config, mesh, &checkpoint->timeline, error);
    if (run->simulation == NULL)
        return false;
    char *home = cop_parent_directory(path);
    run->directory = cop_string("%s", run->command->directory ? run->command->directory : home);
    run->saved = run->machine.rank == 0 && same_file(home, run->directory) &&
                 strcmp(checkpoint->input, run->config->resolved) == 0;
    MPI_Bcast(&run->saved, 1, MPI_C_BOOL, 0, run->machine.comm);
    free(home);
    if (!claim_directory(run, may_overwrite(run), error))
        return false;
    if (run->machine.rank == 0 && run->ledger.stamp > checkpoint->ledger.stamp)
        printf("Note: %s holds later files, which this run replaces as it goes on\n",
               run->directory);
    return true;
}

/* Faults of the file itself go into `damage`, and leave the run as it was. */
static void resume_file(cop_run *run, const char *path, cop_error *damage, cop_error *error)
{
    cop_checkpoint *checkpoint = cop_checkpoint_open(run->machine.comm, path, damage);
    if (checkpoint != NULL &&
        configure(run, path, checkpoint->input, strlen(checkpoint->input), error) &&
        !run->command->check_only) {
        cop_mesh *mesh = cop_checkpoint_read_mesh(checkpoint, run->config, damage);
        if (mesh != NULL) {
            take_over(run, path, checkpoint, mesh, error);
        } else {
            cop_config_destroy(run->config);
            run->config = NULL;
        }
    }
    cop_checkpoint_close(checkpoint);
}

static bool resume_newest(cop_run *run, const char *directory, cop_error *error)
{
    cop_listing files = {0};
    if (run->machine.rank == 0)
        files = cop_list_files(directory, NULL, COP_CHECKPOINT_FILE);
    for (size_t f = 0;; f++) {
        const char *candidate = f < files.count ? files.item[f].path : "";
        size_t length = strlen(candidate);
        char *path = cop_broadcast_bytes(run->machine.comm, candidate, &length);
        cop_error damage = {0};
        if (length == 0)
            cop_fail(error, COP_BAD_INPUT, "%s holds no %scheckpoint (*_checkpoint_NNNN.h5)",
                     directory, f > 0 ? "sound " : "");
        else
            resume_file(run, path, &damage, error);
        free(path);
        if (damage.status == COP_OK)
            break;
        cop_run_warn(run, "skipped a checkpoint: %s", damage.message);
    }
    cop_listing_free(files);
    return error->status == COP_OK;
}

static bool resume(cop_run *run, cop_error *error)
{
    const char *path = run->command->checkpoint;
    struct stat status;
    bool is_directory =
        run->machine.rank == 0 && stat(path, &status) == 0 && S_ISDIR(status.st_mode);
    MPI_Bcast(&is_directory, 1, MPI_C_BOOL, 0, run->machine.comm);
    if (is_directory)
        return resume_newest(run, path, error);
    resume_file(run, path, error, error);
    return error->status == COP_OK;
}

bool cop_run_begin(cop_run *run, cop_error *error)
{
    run->resumed = run->command->checkpoint != NULL;
    return run->resumed ? resume(run, error) : start(run, error);
}

void cop_run_release(cop_run *run)
{
    cop_simulation_destroy(run->simulation);
    cop_config_destroy(run->config);
    free(run->directory);
}
