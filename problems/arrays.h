/* The problem whose initial data are arrays in a file. It has no functions: the program reads the
 * file, and makes cells of it. */
#ifndef COP_PROBLEMS_ARRAYS_H
#define COP_PROBLEMS_ARRAYS_H

#include "problems/problem.h"

typedef struct {
    const char *file;
} cop_arrays_parameters;

extern const cop_problem cop_problem_arrays;

#endif
