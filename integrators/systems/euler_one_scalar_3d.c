/* The Euler equations in 3D, with one scalar. */
#define COP_KERNELS cop_euler_one_scalar_3d_kernels
#define COP_DIM 3
#define COP_HAS_SCALARS
#define COP_ONE_SCALAR

#include "physics/euler_equations.h"

#include "integrators/kernels.h"
