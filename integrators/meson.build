integrators = declare_dependency(
  link_with: static_library('integrators',
    'block.c',
    'runge_kutta.c',
    'step.c',
    c_args: cc.get_supported_arguments('-fopenmp-simd'),
    dependencies: physics),
  dependencies: physics)
subdir('systems')
