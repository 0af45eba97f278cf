# One cmocka program per area.

foreach name : ['exact_solutions', 'expression']
  test(name, executable('test_' + name, 'test_' + name + '.c', dependencies: [problems, cmocka]))
endforeach
