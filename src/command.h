/* The command line. */
#ifndef COP_COMMAND_H
#define COP_COMMAND_H

#include "base/error.h"

#include <stdio.h>

typedef enum {
    COP_RUN,
    COP_SHOW_HELP,
    COP_SHOW_VERSION,
    COP_SHOW_PARAMETERS,
    COP_SHOW_PARAMETER_PAGE,
    COP_SHOW_PROBLEMS
} cop_action;

/* The texts point into argv. */
typedef struct {
    cop_action action;
    const char *input, *checkpoint; /* a run has exactly one of the two */
    const char *directory;          /* NULL for the default */
    double wall_limit;              /* seconds; negative for none */
    bool check_only;
    const char **overrides; /* to be freed, even after a failure */
    int override_count;
} cop_command;

/* Fails with COP_BAD_INPUT. */
bool cop_command_parse(int argc, char **argv, cop_command *command, cop_error *error);

void cop_print_help(FILE *out);

#endif
