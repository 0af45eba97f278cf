/* The summary: a run's outcome as JSON, for scripts. */
#ifndef COP_IO_SUMMARY_H
#define COP_IO_SUMMARY_H

#include "src/io/ledger.h"

typedef struct {
    const char *stop_reason;
    const char *failure; /* the message, or NULL */
    int threads;
    double update_rate;                  /* cell updates per second of this process */
    int64_t peak_memory, initial_memory; /* bytes on this rank: so far, and before the mesh */
} cop_outcome;

/* Collective. Fails on all ranks alike, naming the file. */
bool cop_write_summary(const cop_simulation *simulation, const cop_ledger *ledger,
                       const cop_outcome *outcome, const char *path, cop_error *error);

#endif
