/* The initial and boundary data of the problem `arrays`. Nothing here is collective, and every
 * failure is COP_BAD_INPUT. */
#ifndef COP_SIM_ARRAYS_H
#define COP_SIM_ARRAYS_H

#include "amr/stepper.h"
#include "src/input/config.h"

typedef struct cop_arrays cop_arrays;

/* Opens problem.file, and reads the layers beside `problem` boundaries. Returns NULL on failure,
 * for another problem, and for a resume that has no such boundary. */
cop_arrays *cop_arrays_open(const cop_config *config, bool resuming, cop_error *error);

/* Checks the values in one of several shares of the arrays, as a start would. */
void cop_arrays_check(const cop_arrays *arrays, int share, int shares, cop_error *error);

/* Sets the states of the local patches, but for those that an earlier call has set. */
void cop_arrays_fill(cop_arrays *arrays, const cop_stepper *stepper, cop_error *error);

/* Closes the file, after which only boundaries are served. Accepts NULL. */
void cop_arrays_close(cop_arrays *arrays);

/* Fills a strip with the arrays' outermost layer. Safe in any thread. */
void cop_arrays_boundary(const cop_arrays *arrays, const cop_strip *strip, cop_boundary *kinds);

/* Accepts NULL. */
void cop_arrays_destroy(cop_arrays *arrays);

#endif
