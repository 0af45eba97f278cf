# One cmocka program per area.

foreach name : ['exact_solutions', 'expression']
  test(name, executable('test_' + name, 'test_' + name + '.c', dependencies: [problems, cmocka]))
endforeach

# tests/e2e/test_mesh_ranks.py runs test_ghosts on several ranks too.
foreach name : ['ghosts', 'transfer']
  test(name, executable('test_' + name, 'test_' + name + '.c', dependencies: [amr, cmocka]))
endforeach
