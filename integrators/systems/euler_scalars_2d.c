/* The Euler equations in 2D, with any number of scalars. */
#define COP_KERNELS cop_euler_scalars_2d_kernels
#define COP_DIM 2
#define COP_HAS_SCALARS

#include "physics/euler_equations.h"

#include "integrators/kernels.h"
