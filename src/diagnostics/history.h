/* The history file: one row of totals, extremes and patch counts every few steps. */
#ifndef COP_DIAGNOSTICS_HISTORY_H
#define COP_DIAGNOSTICS_HISTORY_H

#include "src/sim/simulation.h"

/* Only rank 0 touches the file, so only it can fail: callers agree on `error` afterwards. */
typedef struct cop_history cop_history;

/* Starts the file at `path`. When `resuming`, carries over the rows up to the present step from
 * the file that is there, if any; columns that are new are added to them. */
cop_history *cop_history_open(const cop_simulation *simulation, const char *path, bool resuming,
                              cop_error *error);

/* Collective. Adds the row of the present step, unless the file has it. */
void cop_history_write(cop_history *history, const cop_simulation *simulation, cop_error *error);

/* Flushes the rows to disk. Accepts NULL. */
void cop_history_sync(cop_history *history, cop_error *error);

/* Accepts NULL. */
void cop_history_close(cop_history *history);

#endif
