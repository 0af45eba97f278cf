/* What the program says about its input: --parameters, --problems and -n. */
#ifndef COP_INPUT_REPORT_H
#define COP_INPUT_REPORT_H

#include "src/input/config.h"

#include <stdio.h>

/* Lists every key with its default, range and help. `extensions` may be NULL, here and below. */
void cop_print_parameters(FILE *out, const cop_extensions *extensions);

/* The same as the Markdown page docs/parameters.md. */
void cop_print_parameter_page(FILE *out, const cop_extensions *extensions);

/* Lists the problems, systems and refinement criteria. */
void cop_print_problems(FILE *out, const cop_extensions *extensions);

/* Prints the resolved parameters and the memory estimate, together a valid input file. */
void cop_print_config(FILE *out, const cop_config *config);

/* Bytes on all ranks together. */
typedef struct {
    double per_cell;
    double least; /* level 0 and the largest region */
    double most;  /* the whole domain on the finest level */
    double trees; /* besides, on each rank */
} cop_memory_estimate;

cop_memory_estimate cop_estimate_memory(const cop_config *config);

/* Refuses, with COP_BAD_INPUT and a mesh that would fit, a run whose least estimate exceeds
 * `available`: the bytes of memory of all the nodes of the job's `ranks` together. */
bool cop_check_memory(const cop_config *config, double available, int ranks, cop_error *error);

#endif
