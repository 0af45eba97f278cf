#include "src/resume.h"

#include "amr/agree.h"
#include "src/io/checkpoint.h"
#include "src/io/directory.h"
#include "src/io/file.h"
#include "src/prepare.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { MOST_LISTINGS = 20 };

static bool same_file(const char *one, const char *other)
{
    struct stat a, b;
    return stat(one, &a) == 0 && stat(other, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

/* A checkpoint on its way into the run. */
typedef struct {
    const char *path;
    cop_checkpoint *checkpoint;
    cop_mesh *mesh;  /* NULL unless all was read */
    bool at_home;    /* on rank 0: the run writes into the checkpoint's directory */
    cop_error fault; /* of the file itself, as checkpoint.h tells them apart */
} candidate;

/* Configures the run from the file, locks its directory and reads the mesh. */
static candidate load(cop_run *run, const char *path, cop_error *error)
{
    candidate file = {.path = path};
    file.checkpoint = cop_checkpoint_open(run->machine.comm, path, &file.fault);
    if (file.checkpoint == NULL ||
        !cop_run_configure(run, path, file.checkpoint->input, strlen(file.checkpoint->input),
                           error) ||
        run->command->check_only)
        return file;
    char *home = cop_parent_directory(path);
    if (cop_run_lock_directory(run, home, error))
        file.mesh = cop_checkpoint_read_mesh(file.checkpoint, run->config, &file.fault);
    file.at_home = run->machine.rank == 0 && same_file(home, run->directory);
    free(home);
    return file;
}

static void unload(candidate *file)
{
    cop_mesh_destroy(file->mesh);
    cop_checkpoint_close(file->checkpoint);
}

/* Goes on from a checkpoint whose mesh has been read. */
static bool take_over(cop_run *run, candidate *file, cop_error *error)
{
    const cop_checkpoint *checkpoint = file->checkpoint;
    if (run->machine.rank == 0)
        printf("Resuming from %s: step %" PRId64 ", time %.9g\n", file->path,
               checkpoint->timeline.step, checkpoint->timeline.time);
    run->ledger = checkpoint->ledger;
    run->simulation = cop_simulation_resume(run->config, file->mesh, &checkpoint->timeline, error);
    file->mesh = NULL;
    if (run->simulation == NULL)
        return false;
    run->saved = file->at_home && strcmp(checkpoint->input, run->config->resolved) == 0;
    MPI_Bcast(&run->saved, 1, MPI_C_BOOL, 0, run->machine.comm);
    if (!cop_run_claim_directory(run, cop_run_may_overwrite(run), error))
        return false;
    if (run->machine.rank == 0 && run->ledger.stamp > checkpoint->ledger.stamp)
        printf("Note: %s holds later files, which this run replaces as it goes on\n",
               run->directory);
    return true;
}

static void resume_file(cop_run *run, const char *path, cop_error *error)
{
    candidate file = load(run, path, error);
    if (file.fault.status != COP_OK)
        cop_fail(error, COP_BAD_INPUT, "%s", file.fault.message);
    else if (file.mesh != NULL)
        take_over(run, &file, error);
    unload(&file);
}

/* Whether another run has pruned the file since it was listed, or wrote its last before it let
 * this one have the lock. */
static bool is_outdated(const cop_run *run, const candidate *file, cop_listing listed)
{
    bool outdated = false;
    if (run->machine.rank == 0 && file->fault.status != COP_OK)
        outdated = lstat(file->path, &(struct stat){0}) != 0 && errno == ENOENT;
    else if (file->at_home && file->mesh != NULL)
        outdated = cop_has_new_checkpoint(run->directory, run->config->output.name, listed);
    MPI_Bcast(&outdated, 1, MPI_C_BOOL, 0, run->machine.comm);
    return outdated;
}

/* Saves the first `count` files, if they are this run's, from being replaced. */
static void set_aside(const cop_run *run, cop_listing files, size_t count, cop_error *error)
{
    for (size_t f = 0; f < count; f++) {
        char *own = cop_output_path(run->command->checkpoint, run->config->output.name,
                                    COP_CHECKPOINT_FILE, files.item[f].number);
        if (strcmp(own, files.item[f].path) == 0)
            cop_set_aside(own, error);
        free(own);
    }
}

typedef enum { SETTLED, SKIPPED, OUTDATED } attempt;

/* Tries file `f` of rank 0's listing. Unless that settles the matter, leaves the run as it was. */
static attempt try_listed(cop_run *run, cop_listing files, size_t f, cop_error *error)
{
    const char *listed = f < files.count ? files.item[f].path : "";
    size_t length = strlen(listed);
    char *path = cop_broadcast_bytes(run->machine.comm, listed, &length);
    candidate file = length > 0 ? load(run, path, error) : (candidate){0};
    attempt outcome = SETTLED;
    if (length == 0) {
        cop_fail(error, COP_BAD_INPUT, "%s holds no %scheckpoint (*_checkpoint_NNNN.h5)",
                 run->command->checkpoint, f > 0 ? "sound " : "");
    } else if (is_outdated(run, &file, files)) {
        outcome = OUTDATED;
    } else if (file.fault.status == COP_BAD_INPUT) {
        cop_run_warn(run, "skipped a checkpoint: %s", file.fault.message);
        outcome = SKIPPED;
    } else if (file.fault.status != COP_OK) {
        cop_fail(error, COP_BAD_INPUT,
                 "%s. It may be the newest sound checkpoint; to go on from another, move it away",
                 file.fault.message);
    } else if (file.mesh != NULL && take_over(run, &file, error) && file.at_home) {
        set_aside(run, files, f, error);
    }
    unload(&file);
    free(path);
    if (outcome != SETTLED)
        cop_run_release(run);
    return cop_agree(run->machine.comm, error) ? outcome : SETTLED;
}

static void resume_newest(cop_run *run, const char *directory, cop_error *error)
{
    attempt outcome = OUTDATED;
    for (int listings = 0; listings < MOST_LISTINGS && outcome == OUTDATED; listings++) {
        cop_listing files = {0};
        if (run->machine.rank == 0)
            files = cop_list_files(directory, NULL, COP_CHECKPOINT_FILE, error);
        outcome = cop_agree(run->machine.comm, error) ? SKIPPED : SETTLED;
        for (size_t f = 0; outcome == SKIPPED; f++)
            outcome = try_listed(run, files, f, error);
        cop_listing_free(files);
    }
    if (outcome == OUTDATED)
        cop_fail(error, COP_FAILURE,
                 "another run replaces the checkpoints in %s faster than they can be read",
                 directory);
}

bool cop_run_resume(cop_run *run, cop_error *error)
{
    const char *path = run->command->checkpoint;
    struct stat status;
    bool is_directory =
        run->machine.rank == 0 && stat(path, &status) == 0 && S_ISDIR(status.st_mode);
    MPI_Bcast(&is_directory, 1, MPI_C_BOOL, 0, run->machine.comm);
    if (is_directory)
        resume_newest(run, path, error);
    else
        resume_file(run, path, error);
    return error->status == COP_OK;
}
