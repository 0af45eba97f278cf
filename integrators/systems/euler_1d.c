/* The Euler equations in 1D, in any geometry and with any number of scalars. */
#define COP_KERNELS cop_euler_1d_kernels
#define COP_DIM 1
#define COP_HAS_GEOMETRY
#define COP_HAS_SCALARS

#include "physics/euler_equations.h"

#include "integrators/kernels.h"
