/* The Euler equations in 2D, with one scalar. */
#define COP_KERNELS cop_euler_one_scalar_2d_kernels
#define COP_DIM 2
#define COP_HAS_SCALARS
#define COP_ONE_SCALAR

#include "physics/euler_equations.h"

#include "integrators/kernels.h"
