problems_sources = files(
  'builtin.c',
  'dmr.c',
  'geometry.c',
  'sedov.c',
  'sedov_exact.c',
  'vortex.c',
)
problems = declare_dependency(
  link_with: static_library('problems', problems_sources, dependencies: [physics, muparser]),
  dependencies: [physics, muparser])

problem_inputs = files(
  'dmr.ini',
  'sedov.ini',
  'vortex.ini',
)
