integrators = declare_dependency(
  link_with: static_library('integrators',
    'runge_kutta.c',
    dependencies: physics),
  dependencies: physics)
