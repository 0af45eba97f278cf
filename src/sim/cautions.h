/* Warnings about input that is valid, but probably not what was meant. */
#ifndef COP_SIM_CAUTIONS_H
#define COP_SIM_CAUTIONS_H

#include "src/input/config.h"

#include <stdio.h>

/* Prints one line for each. */
void cop_print_cautions(FILE *out, const cop_config *config);

#endif
