# One cmocka program per area.

test('exact_sum', executable('test_exact_sum', 'test_exact_sum.c', dependencies: [program, cmocka]))
test('long_run', executable('test_long_run', 'test_long_run.c', dependencies: [program, cmocka]),
     env: {'OMP_NUM_THREADS': '1'}, timeout: 300)

foreach name : ['exact_solutions', 'expression']
  test(name, executable('test_' + name, 'test_' + name + '.c', dependencies: [problems, cmocka]))
endforeach

# tests/e2e/test_mesh_ranks.py runs test_ghosts and test_partition on several ranks too.
foreach name : ['forest', 'ghosts', 'partition', 'schedule', 'transfer']
  test(name, executable('test_' + name, 'test_' + name + '.c', dependencies: [amr, cmocka]))
endforeach
lone_block = declare_dependency(
  link_with: static_library('lone_block', 'lone_block.c', dependencies: systems),
  dependencies: systems)
foreach name : ['contraction', 'plain_system', 'step', 'time_order', 'weno']
  test(name, executable('test_' + name, 'test_' + name + '.c', dependencies: [lone_block, cmocka]),
       timeout: 120)
endforeach
foreach name, args : {'euler_2d': ['-DCOP_DIM=2'], 'euler_3d': ['-DCOP_DIM=3'], 'water': []}
  test('waves_' + name, executable('test_waves_' + name, 'test_waves.c', c_args: args,
                                   dependencies: [base, cmocka]))
endforeach
executable('kernel_speed', 'kernel_speed.c', dependencies: lone_block)

input_support = static_library('input_support', 'input_support.c', dependencies: base)
foreach name : ['input', 'input_properties']
  test(name, executable('test_' + name, 'test_' + name + '.c', link_with: input_support,
                        dependencies: [program, cmocka]))
endforeach
