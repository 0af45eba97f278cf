/* How a run goes on from a checkpoint, or from the newest sound one of a directory. */
#ifndef COP_RESUME_H
#define COP_RESUME_H

#include "src/run.h"

/* Collective. What cop_run_begin does for -r. */
bool cop_run_resume(cop_run *run, cop_error *error);

#endif
