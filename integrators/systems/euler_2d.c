/* The Euler equations in 2D, without scalars. */
#define COP_KERNELS cop_euler_2d_kernels
#define COP_DIM 2

#include "physics/euler_equations.h"

#include "integrators/kernels.h"
