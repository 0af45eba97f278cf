base = declare_dependency(
  link_with: static_library('base', 'error.c', 'memory.c', 'text.c', include_directories: root),
  include_directories: root, dependencies: m)
