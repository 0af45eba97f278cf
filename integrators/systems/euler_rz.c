/* The Euler equations in r-z. */
#define COP_KERNELS cop_euler_rz_kernels
#define COP_DIM 2
#define COP_HAS_GEOMETRY

#include "physics/euler_equations.h"

#include "integrators/kernels.h"
