/* The shipped systems. Each file beside this one compiles the integrators for one of them. */
#ifndef COP_INTEGRATORS_SYSTEMS_BUILTIN_H
#define COP_INTEGRATORS_SYSTEMS_BUILTIN_H

#include "integrators/step.h"

/* Ended by NULL. A run uses the first entry that cop_kernels_fit accepts. */
extern const cop_kernels *const cop_builtin_kernels[];

#endif
