/* The Euler equations in 3D, without scalars. */
#define COP_KERNELS cop_euler_3d_kernels
#define COP_DIM 3

#include "physics/euler_equations.h"

#include "integrators/kernels.h"
