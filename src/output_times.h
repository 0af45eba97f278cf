/* When output is due. Output times are the multiples of an interval, so they follow from the time
 * alone, and a resumed run meets the same ones. */
#ifndef COP_OUTPUT_TIMES_H
#define COP_OUTPUT_TIMES_H

#include "src/input/config.h"

/* Whether `time` is a multiple of `interval`, but for rounding. Never for an interval of 0. */
bool cop_is_output_time(double time, double interval);

/* The next time after `time` at which a step must end: an output time, or the end time. */
double cop_next_landing(const cop_config *config, double time);

#endif
