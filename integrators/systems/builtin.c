#include "integrators/systems/builtin.h"

extern const cop_kernels cop_euler_2d_kernels, cop_euler_3d_kernels,
    cop_euler_one_scalar_2d_kernels, cop_euler_one_scalar_3d_kernels, cop_euler_scalars_2d_kernels,
    cop_euler_scalars_3d_kernels, cop_euler_1d_kernels, cop_euler_rz_kernels,
    cop_euler_scalars_rz_kernels, cop_shallow_water_kernels;

/* A run takes the first that fits, so the more general ones come later. */
const cop_kernels *const cop_builtin_kernels[] = {&cop_euler_2d_kernels,
                                                  &cop_euler_3d_kernels,
                                                  &cop_euler_one_scalar_2d_kernels,
                                                  &cop_euler_one_scalar_3d_kernels,
                                                  &cop_euler_scalars_2d_kernels,
                                                  &cop_euler_scalars_3d_kernels,
                                                  &cop_euler_1d_kernels,
                                                  &cop_euler_rz_kernels,
                                                  &cop_euler_scalars_rz_kernels,
                                                  &cop_shallow_water_kernels,
                                                  NULL};
