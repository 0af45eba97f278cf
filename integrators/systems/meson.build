# Line tables alone: tracking variables through the unrolled kernels doubles their compile time.
systems = declare_dependency(
  link_with: static_library('systems',
    'builtin.c',
    'euler_1d.c',
    'euler_2d.c',
    'euler_3d.c',
    'euler_one_scalar_2d.c',
    'euler_one_scalar_3d.c',
    'euler_rz.c',
    'euler_scalars_2d.c',
    'euler_scalars_3d.c',
    'euler_scalars_rz.c',
    'shallow_water.c',
    c_args: get_option('debug') ? ['-g1'] : [],
    dependencies: integrators),
  dependencies: integrators)
