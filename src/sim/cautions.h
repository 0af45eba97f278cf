/* Warnings about input that is valid, but probably not what was meant. */
#ifndef COP_SIM_CAUTIONS_H
#define COP_SIM_CAUTIONS_H

#include "src/sim/simulation.h"

#include <stdio.h>

/* Prints one line for each. */
void cop_print_cautions(FILE *out, const cop_config *config);

/* Those that only the flow reveals. Each is printed once: `told` starts at 0, and remembers. */
void cop_print_step_cautions(FILE *out, const cop_simulation *simulation, unsigned *told);

#endif
