/* The Euler equations in 2D, with gravity and any number of scalars. */
#define COP_KERNELS cop_euler_general_2d_kernels
#define COP_DIM 2
#define COP_HAS_SOURCE
#define COP_HAS_SCALARS

#include "physics/euler_equations.h"

#include "integrators/kernels.h"
