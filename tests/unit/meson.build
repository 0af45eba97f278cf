# One cmocka program per area.

foreach name : ['exact_solutions', 'expression']
  test(name, executable('test_' + name, 'test_' + name + '.c', dependencies: [problems, cmocka]))
endforeach

# tests/e2e/test_mesh_ranks.py runs test_ghosts on several ranks too.
foreach name : ['ghosts', 'transfer']
  test(name, executable('test_' + name, 'test_' + name + '.c', dependencies: [amr, cmocka]))
endforeach
lone_block = declare_dependency(
  link_with: static_library('lone_block', 'lone_block.c', dependencies: systems),
  dependencies: systems)
foreach name : ['step']
  test(name, executable('test_' + name, 'test_' + name + '.c', dependencies: [lone_block, cmocka]),
       timeout: 120)
endforeach
executable('kernel_speed', 'kernel_speed.c', dependencies: lone_block)

input_support = static_library('input_support', 'input_support.c', dependencies: base)
foreach name : ['input', 'input_properties']
  test(name, executable('test_' + name, 'test_' + name + '.c', link_with: input_support,
                        dependencies: [program, cmocka]))
endforeach
