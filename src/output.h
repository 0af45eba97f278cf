/* Which files a run writes, when, and under which number. All functions are collective. */
#ifndef COP_OUTPUT_H
#define COP_OUTPUT_H

#include "src/diagnostics/history.h"
#include "src/io/directory.h"
#include "src/run.h"

/* The files of one kind that this process has written. */
typedef struct {
    int count;
    int64_t last;             /* its number */
    double seconds_per_patch; /* that the last one took */
} cop_written;

typedef struct {
    cop_run *run;
    cop_history *history; /* NULL until it is needed */
    cop_timeline first;   /* where this process began */
    bool shown;           /* the directory holds a snapshot of the present state */
    bool broken[COP_FILE_KINDS];
    cop_written written[COP_FILE_KINDS];
    cop_timings earlier; /* of the processes before this one */
    double evolve_seconds, output_seconds;
} cop_output;

cop_output cop_output_start(cop_run *run);

/* Writes what is due at the present step. A failure may be known to rank 0 alone. */
void cop_output_due(cop_output *output, cop_error *error);

/* Notes a step that took `seconds`, and whether it changed the state. Not collective. */
void cop_output_stepped(cop_output *output, double seconds, bool changed);

/* Readies the history for the steps to come. A failure may be known to rank 0 alone. */
void cop_output_prepare_step(cop_output *output, cop_error *error);

/* A generous estimate of the time that cop_output_close takes. Not collective. */
double cop_output_closing_seconds(const cop_output *output);

/* Writes what the present state still lacks, the checkpoint first. Tries no kind of file that has
 * failed before. Fails on all ranks alike. */
bool cop_output_close(cop_output *output, cop_error *error);

/* Writes the summary. `failure` is a message, or NULL. Fails on all ranks alike. */
bool cop_output_summarise(cop_output *output, const char *stop_reason, const char *failure,
                          cop_error *error);

/* Cell updates per second of this process. Not collective. */
double cop_output_update_rate(const cop_output *output);

#endif
