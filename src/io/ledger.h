/* What the time loop and the outputs remember beside the simulation. A checkpoint keeps all of it.
 */
#ifndef COP_IO_LEDGER_H
#define COP_IO_LEDGER_H

#include "src/sim/simulation.h"

/* Wall time, as the mean over ranks, of all the processes that have carried the run. */
typedef struct {
    double evolve, output;
    double phase[COP_PHASE_COUNT];
} cop_timings;

typedef struct {
    uint64_t run_id; /* a hash of the input with which the run began */
    uint64_t stamp;  /* of the newest checkpoint; see cop_seal */
    int64_t next_snapshot, next_checkpoint;
    int64_t snapshot_step; /* of snapshot next_snapshot - 1 */
    double totals_initial[COP_MAX_VARS];
    cop_timings seconds;
} cop_ledger;

#endif
