/* The time loop, and the lines that end it. */
#include "src/run.h"

#include "amr/agree.h"
#include "base/clock.h"
#include "src/output.h"
#include "src/output_times.h"
#include "src/progress.h"
#include "src/sim/cautions.h"
#include "src/stop.h"

#include <inttypes.h>
#include <stdlib.h>

static const struct {
    const char *key, *phrase;
} reasons[] = {
    [COP_STOP_WALL_LIMIT] = {"wall_limit", "Stopped before the wall limit"},
    [COP_STOP_SIGNAL] = {"signal", "Stopped by a signal"},
    [COP_STOP_FILE] = {"stop_file", "Stopped by the stop file"},
    [COP_STOP_MAX_STEPS] = {"max_steps", "Stopped by time.max_steps"},
    [COP_STOP_END_TIME] = {"end_time", "Reached the end time"},
    [COP_STOP_FAILURE] = {"failure", "Stopped by a failure"},
};

/* Steps' worth of time to keep before the wall limit: the next step, which may be retried or
 * regrid, and the summary's measurements. */
static const double steps_in_reserve = 3;

static cop_stop_reason own_limit(const cop_run *run)
{
    const cop_timeline *timeline = &run->simulation->timeline;
    const cop_time_config *limits = &run->config->time;
    if (timeline->time >= limits->end)
        return COP_STOP_END_TIME;
    return limits->max_steps >= 0 && timeline->step >= limits->max_steps ? COP_STOP_MAX_STEPS
                                                                         : COP_GOING_ON;
}

static cop_stop_reason step_until_stopped(cop_run *run, cop_output *output, cop_watch *watch,
                                          cop_progress *progress, cop_error *error)
{
    double slow_step = 0; /* seconds; the longest of the last few dozen steps */
    for (unsigned cautions = 0;;) {
        if (run->machine.rank == 0)
            cop_print_step_cautions(stderr, run->simulation, &cautions);
        cop_output_due(output, error);
        cop_stop_reason reason = own_limit(run);
        if (reason != COP_GOING_ON)
            return cop_agree(run->machine.comm, error) ? reason : COP_STOP_FAILURE;
        cop_output_prepare_step(output, error);

        double since = cop_seconds();
        double needed = steps_in_reserve * slow_step + cop_output_closing_seconds(output);
        reason = cop_watch_poll(watch, needed, error);
        if (reason != COP_GOING_ON)
            return reason;
        double until = cop_next_landing(run->config, run->simulation->timeline.time);
        bool stepped = cop_simulation_step(run->simulation, until, error);
        double seconds = cop_seconds() - since;
        cop_output_stepped(output, seconds, stepped);
        if (!stepped)
            return COP_STOP_FAILURE;
        slow_step = fmax(seconds, 0.98 * slow_step);
        cop_progress_update(progress);
    }
}

static void list_files(const cop_output *output)
{
    const cop_run *run = output->run;
    const char *lead = "Wrote";
    for (cop_file_kind kind = 0; kind < COP_FILE_KINDS; kind++) {
        const cop_written *written = &output->written[kind];
        if (written->count == 0)
            continue;
        char *path = cop_output_path(run->directory, run->config->output.name, kind, written->last);
        printf("%-5s %s", lead, path);
        if (written->count > 1)
            printf(" (the last of %d)", written->count);
        putchar('\n');
        free(path);
        lead = "";
    }
}

static void take_leave(const cop_output *output, cop_stop_reason reason)
{
    const cop_run *run = output->run;
    const cop_timeline *timeline = &run->simulation->timeline;
    printf("%s (%s) at step %" PRId64 ", time %.9g\n", reasons[reason].phrase, reasons[reason].key,
           timeline->step, timeline->time);
    printf("%.4g zone-cycles per second: %" PRId64
           " cell updates in %.3f s, and %.3f s of output\n",
           cop_output_update_rate(output), timeline->cell_updates - output->first.cell_updates,
           run->ledger.seconds.evolve - output->earlier.evolve, output->output_seconds);
    list_files(output);
    if (run->saved && reason != COP_STOP_END_TIME && reason != COP_STOP_FAILURE)
        printf("To go on: coppice -r '%s'%s\n", run->directory,
               reason == COP_STOP_MAX_STEPS ? " time.max_steps=N" : "");
}

bool cop_run_evolve(cop_run *run, cop_error *error)
{
    cop_output output = cop_output_start(run);
    cop_watch watch = cop_watch_start(run);
    cop_progress progress = cop_progress_start(run);
    cop_stop_reason reason = step_until_stopped(run, &output, &watch, &progress, error);
    cop_progress_end(&progress);

    /* After a failure, save what can be saved. The first failure is the one to report; the list of
     * files shows what came of the rest. */
    cop_error closing = {0}, summing = {0};
    if (!cop_output_close(&output, &closing))
        cop_fail(error, closing.status, "%s", closing.message);
    cop_watch_end(&watch, reason == COP_STOP_FILE);
    bool sound = error->status == COP_OK;
    if (!cop_output_summarise(&output, reasons[sound ? reason : COP_STOP_FAILURE].key,
                              sound ? NULL : error->message, &summing))
        cop_fail(error, summing.status, "%s", summing.message);
    if (run->machine.rank == 0)
        take_leave(&output, error->status == COP_OK ? reason : COP_STOP_FAILURE);
    return error->status == COP_OK;
}
