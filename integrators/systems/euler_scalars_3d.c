/* The Euler equations in 3D, with any number of scalars. */
#define COP_KERNELS cop_euler_scalars_3d_kernels
#define COP_DIM 3
#define COP_HAS_SCALARS

#include "physics/euler_equations.h"

#include "integrators/kernels.h"
