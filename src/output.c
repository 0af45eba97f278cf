#include "src/output.h"

#include "amr/agree.h"
#include "base/clock.h"
#include "src/io/checkpoint.h"
#include "src/io/picture.h"
#include "src/io/snapshot.h"
#include "src/io/summary.h"
#include "src/output_times.h"

#include <stdlib.h>
#include <unistd.h>

/* Bytes per second that are assumed until a file has been timed. */
static const double node_bandwidth = 1e8, largest_bandwidth = 2e9;

static char *path_of(const cop_run *run, cop_file_kind kind, int64_t number)
{
    return cop_output_path(run->directory, run->config->output.name, kind, number);
}

/* A run that was suspended may have lost its name to another. Agrees on `error`. */
static bool may_write(const cop_run *run, cop_error *error)
{
    cop_lock_confirm(run->lock, error);
    return cop_agree(run->machine.comm, error);
}

/* Whether the present step has been given a snapshot number. */
static bool has_number(const cop_run *run)
{
    return run->ledger.next_snapshot > 0 &&
           run->ledger.snapshot_step == run->simulation->timeline.step;
}

cop_output cop_output_start(cop_run *run)
{
    return (cop_output){.run = run,
                        .first = run->simulation->timeline,
                        .shown = run->saved && has_number(run),
                        .earlier = run->ledger.seconds};
}

/* Records an attempt to write a file, begun at `since`. Returns `success`. */
static bool note(cop_output *output, cop_file_kind kind, int64_t number, double since, bool success)
{
    double seconds = cop_seconds() - since;
    output->output_seconds += seconds;
    output->broken[kind] |= !success;
    cop_written *written = &output->written[kind];
    if (success)
        *written = (cop_written){written->count + 1, number,
                                 seconds / output->run->simulation->mesh->total};
    return success;
}

static void update_timings(cop_output *output)
{
    cop_run *run = output->run;
    cop_timings own = {output->evolve_seconds, output->output_seconds, {0}}, sum;
    for (int p = 0; p < COP_PHASE_COUNT; p++)
        own.phase[p] = run->simulation->costs.seconds[p];
    MPI_Allreduce(&own, &sum, sizeof own / sizeof(double), MPI_DOUBLE, MPI_SUM, run->machine.comm);
    cop_timings *total = &run->ledger.seconds;
    *total = output->earlier;
    total->evolve += sum.evolve / run->machine.ranks;
    total->output += sum.output / run->machine.ranks;
    for (int p = 0; p < COP_PHASE_COUNT; p++)
        total->phase[p] += sum.phase[p] / run->machine.ranks;
}

static void write_history(cop_output *output, bool last, cop_error *error)
{
    const cop_run *run = output->run;
    int every = run->config->output.history_steps;
    if (every == 0)
        return;
    double since = cop_seconds();
    if (output->history == NULL) {
        char *path = path_of(run, COP_HISTORY_FILE, 0);
        output->history = cop_history_open(run->simulation, path, run->resumed, error);
        output->written[COP_HISTORY_FILE].count = 1;
        free(path);
    }
    if (last || run->simulation->timeline.step % every == 0)
        cop_history_write(output->history, run->simulation, error);
    output->output_seconds += cop_seconds() - since;
}

/* Puts the rows on disk before a checkpoint that relies on them, and agrees on `error`. */
static bool secure_history(cop_output *output, cop_error *error)
{
    double since = cop_seconds();
    cop_history_sync(output->history, error);
    output->output_seconds += cop_seconds() - since;
    return cop_agree(output->run->machine.comm, error);
}

static bool write_snapshot(cop_output *output, int number, cop_error *error)
{
    const cop_run *run = output->run;
    const cop_output_config *wanted = &run->config->output;
    if (!may_write(run, error))
        return false;
    double since = cop_seconds();
    if (wanted->snapshots &&
        !note(output, COP_SNAPSHOT_FILE, number, since,
              cop_write_snapshot(run->simulation, run->directory, number, error)))
        return false;
    output->written[COP_XDMF_FILE] = output->written[COP_SNAPSHOT_FILE];
    since = cop_seconds();
    output->shown = !wanted->pictures ||
                    note(output, COP_PICTURE_FILE, number, since,
                         cop_write_picture(run->simulation, run->directory, number, error));
    return output->shown;
}

static uint64_t stamp_after(uint64_t stamp)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    uint64_t nanoseconds = (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
    return nanoseconds > stamp ? nanoseconds : stamp + 1;
}

static bool write_checkpoint(cop_output *output, cop_error *error)
{
    cop_run *run = output->run;
    const cop_output_config *wanted = &run->config->output;
    if (!wanted->checkpoints || run->saved || output->broken[COP_CHECKPOINT_FILE])
        return true;
    if (!may_write(run, error))
        return false;
    double since = cop_seconds();
    update_timings(output);
    int64_t number = run->ledger.next_checkpoint++;
    run->ledger.stamp = stamp_after(run->ledger.stamp);
    char *path = path_of(run, COP_CHECKPOINT_FILE, number);
    run->saved = cop_checkpoint_write(run->simulation, &run->ledger, path, error);
    free(path);
    if (run->saved && wanted->checkpoint_keep > 0 && run->machine.rank == 0)
        cop_prune_checkpoints(run->directory, wanted->name, run->ledger.run_id,
                              wanted->checkpoint_keep);
    return note(output, COP_CHECKPOINT_FILE, number, since, run->saved);
}

static bool checkpoint_is_due(const cop_output_config *wanted, const cop_timeline *timeline)
{
    return cop_is_output_time(timeline->time, wanted->checkpoint_interval) ||
           (wanted->checkpoint_steps > 0 && timeline->step % wanted->checkpoint_steps == 0);
}

/* A checkpoint comes last, so that a resume from it owes nothing for its step. */
void cop_output_due(cop_output *output, cop_error *error)
{
    cop_run *run = output->run;
    const cop_output_config *wanted = &run->config->output;
    const cop_timeline *timeline = &run->simulation->timeline;
    bool finished = timeline->time >= run->config->time.end;
    bool is_new = !run->resumed || timeline->step > output->first.step;
    if (is_new)
        write_history(output, finished, error);
    if ((finished || cop_is_output_time(timeline->time, wanted->snapshot_interval)) &&
        !has_number(run)) {
        if (!write_snapshot(output, (int)run->ledger.next_snapshot, error))
            return;
        run->ledger.next_snapshot++;
        run->ledger.snapshot_step = timeline->step;
        run->saved = false;
    }
    if (is_new && wanted->checkpoints && checkpoint_is_due(wanted, timeline) &&
        secure_history(output, error))
        write_checkpoint(output, error);
}

void cop_output_prepare_step(cop_output *output, cop_error *error)
{
    if (output->history == NULL)
        write_history(output, false, error);
}

void cop_output_stepped(cop_output *output, double seconds, bool changed)
{
    output->evolve_seconds += seconds;
    if (changed)
        output->run->saved = output->shown = false;
}

double cop_output_closing_seconds(const cop_output *output)
{
    const cop_run *run = output->run;
    const cop_mesh *mesh = run->simulation->mesh;
    const cop_output_config *wanted = &run->config->output;
    double checkpoint = output->written[COP_CHECKPOINT_FILE].seconds_per_patch;
    double snapshot = output->written[COP_SNAPSHOT_FILE].seconds_per_patch;
    double picture = output->written[COP_PICTURE_FILE].seconds_per_patch;
    double guess = fmax(checkpoint, snapshot);
    if (guess == 0)
        guess = (double)cop_patch_cells(&mesh->grid) * mesh->nvar * sizeof(double) /
                fmin(node_bandwidth * run->machine.nodes, largest_bandwidth);
    double per_patch = wanted->checkpoints * (checkpoint > 0 ? checkpoint : guess) +
                       wanted->snapshots * (snapshot > 0 ? snapshot : guess) + picture;
    return 2 * per_patch * mesh->total;
}

/* A resume that takes no step leaves the history as it is, later rows included. */
static bool history_is_wanted(const cop_output *output)
{
    const cop_run *run = output->run;
    if (output->history != NULL)
        return true;
    char *path = path_of(run, COP_HISTORY_FILE, 0);
    bool missing = run->machine.rank == 0 && access(path, F_OK) != 0;
    free(path);
    MPI_Bcast(&missing, 1, MPI_C_BOOL, 0, run->machine.comm);
    return missing;
}

bool cop_output_close(cop_output *output, cop_error *error)
{
    const cop_run *run = output->run;
    cop_error lesser = {0};
    if (history_is_wanted(output))
        write_history(output, true, &lesser);
    secure_history(output, &lesser);
    cop_history_close(output->history);
    output->history = NULL;
    write_checkpoint(output, error);
    if (lesser.status != COP_OK)
        cop_fail(error, lesser.status, "%s", lesser.message);

    /* A snapshot off the schedule only borrows the next number, so that a stop changes no name. */
    const bool *broken = output->broken;
    if (error->status == COP_OK && !output->shown && !broken[COP_CHECKPOINT_FILE] &&
        !broken[COP_SNAPSHOT_FILE] && !broken[COP_PICTURE_FILE])
        write_snapshot(output, (int)run->ledger.next_snapshot - has_number(run), error);
    return error->status == COP_OK;
}

double cop_output_update_rate(const cop_output *output)
{
    int64_t updates = output->run->simulation->timeline.cell_updates - output->first.cell_updates;
    return updates > 0 ? updates / (output->run->ledger.seconds.evolve - output->earlier.evolve)
                       : 0;
}

bool cop_output_summarise(cop_output *output, const char *stop_reason, const char *failure,
                          cop_error *error)
{
    const cop_run *run = output->run;
    update_timings(output);
    if (!run->config->output.summary)
        return true;
    if (!may_write(run, error))
        return false;
    cop_outcome outcome = {.stop_reason = stop_reason,
                           .failure = failure,
                           .threads = run->machine.threads,
                           .update_rate = cop_output_update_rate(output),
                           .peak_memory = cop_peak_memory(),
                           .initial_memory = run->initial_memory};
    double since = cop_seconds();
    char *path = path_of(run, COP_SUMMARY_FILE, 0);
    bool written = cop_write_summary(run->simulation, &run->ledger, &outcome, path, error);
    free(path);
    return note(output, COP_SUMMARY_FILE, 0, since, written);
}
