/* One process's part in a run, from its input or checkpoint to its last file. All functions are
 * collective, and fail on all ranks alike. Only rank 0 prints. */
#ifndef COP_RUN_H
#define COP_RUN_H

#include "src/command.h"
#include "src/io/ledger.h"
#include "src/io/lock.h"
#include "src/machine.h"

typedef struct {
    cop_machine machine;
    const cop_command *command;
    const cop_extensions *extensions;
    double started; /* cop_seconds() when the process began */

    /* Set by cop_run_begin. */
    cop_config *config;
    cop_simulation *simulation; /* NULL for a run that is only checked */
    cop_ledger ledger;
    char *directory;
    cop_lock *lock; /* on rank 0, if the run writes files */
    bool resumed;
    bool saved;             /* the directory holds a checkpoint of just this state and input */
    int64_t initial_memory; /* bytes held before the mesh was made */
} cop_run;

/* Reads the input or the checkpoint, sets up the simulation and claims the output directory.
 * Complaints about the input are printed, and leave `error` without a message. */
bool cop_run_begin(cop_run *run, cop_error *error);

/* Steps until the end time, a request to stop or a failure, and writes all output. */
bool cop_run_evolve(cop_run *run, cop_error *error);

/* Frees what cop_run_begin made, whether or not it succeeded. */
void cop_run_release(cop_run *run);

/* Prints a line to the standard error, after the program's name. Not collective. */
void cop_run_warn(const cop_run *run, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
