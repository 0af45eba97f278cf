/* The shallow water equations. */
#define COP_KERNELS cop_shallow_water_kernels

#include "physics/shallow_water_equations.h"

#include "integrators/kernels.h"
