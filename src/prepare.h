/* The steps that a new run and a resumed one share, before either writes. As in run.h, those that
 * can fail are collective. */
#ifndef COP_PREPARE_H
#define COP_PREPARE_H

#include "src/run.h"

/* Sets run->config from the input `text`, which is called `name`, and the overrides. */
bool cop_run_configure(cop_run *run, const char *name, const char *text, size_t size,
                       cop_error *error);

/* A resume needs its own permission to overwrite: the stored one was for another occasion. */
bool cop_run_may_overwrite(const cop_run *run);

/* Makes the output directory, which is `usual` unless -d says otherwise, and keeps others out. */
bool cop_run_lock_directory(cop_run *run, const char *usual, cop_error *error);

/* Makes room among the files that are there, as cop_claim_directory describes. */
bool cop_run_claim_directory(cop_run *run, bool overwrite, cop_error *error);

#endif
