integrators = declare_dependency(
  link_with: static_library('integrators',
    'block.c',
    'runge_kutta.c',
    'step.c',
    dependencies: physics),
  dependencies: physics)
subdir('systems')
