physics = declare_dependency(
  link_with: static_library('physics',
    'euler.c',
    'shallow_water.c',
    dependencies: base),
  dependencies: base)
