/* The Euler equations in r-z, with any number of scalars. */
#define COP_KERNELS cop_euler_scalars_rz_kernels
#define COP_DIM 2
#define COP_HAS_GEOMETRY
#define COP_HAS_SCALARS

#include "physics/euler_equations.h"

#include "integrators/kernels.h"
