/* Requests to stop from outside: signals, the stop file and the wall limit. */
#ifndef COP_STOP_H
#define COP_STOP_H

#include "src/run.h"

/* Of two reasons, the later in this list is reported. */
typedef enum {
    COP_GOING_ON,
    COP_STOP_WALL_LIMIT,
    COP_STOP_SIGNAL,
    COP_STOP_FILE,
    COP_STOP_MAX_STEPS,
    COP_STOP_END_TIME,
    COP_STOP_FAILURE
} cop_stop_reason;

/* From now on, signals that would end the process become requests to stop. */
void cop_catch_signals(void);

typedef struct {
    const cop_run *run;
    char *stop_file;
    double next_look; /* for the stop file */
} cop_watch;

cop_watch cop_watch_start(const cop_run *run);

/* Collective. Whether any rank has been asked to stop, holds an `error` (which all then get), or
 * would pass the wall limit within `seconds_needed`. */
cop_stop_reason cop_watch_poll(cop_watch *watch, double seconds_needed, cop_error *error);

/* Removes the stop file if it has been `obeyed`. */
void cop_watch_end(cop_watch *watch, bool obeyed);

#endif
