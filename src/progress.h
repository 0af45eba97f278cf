/* What a run tells its user: one updating line on a terminal, periodic lines in a log. */
#ifndef COP_PROGRESS_H
#define COP_PROGRESS_H

#include "src/run.h"

typedef struct {
    double wall;
    cop_timeline timeline;
} cop_reading;

typedef struct {
    const cop_run *run;
    bool terminal;
    double next_line;
    cop_reading first, older, newer; /* rates are those since `older`, a few seconds ago */
} cop_progress;

/* Prints what is being run. */
cop_progress cop_progress_start(const cop_run *run);

/* To be called after each step; prints only now and then. */
void cop_progress_update(cop_progress *progress);

/* Takes the line off the terminal. */
void cop_progress_end(const cop_progress *progress);

#endif
