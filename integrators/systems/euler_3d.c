/* The Euler equations in 3D, without scalars or gravity. */
#define COP_KERNELS cop_euler_3d_kernels
#define COP_DIM 3
#define COP_SERVES cop_euler_is_weightless

#include "physics/euler_equations.h"

#include "integrators/kernels.h"
