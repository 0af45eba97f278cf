cmocka = dependency('cmocka', required: get_option('tests'))
if cmocka.found()
  subdir('unit')
endif

# The end-to-end tests compile this themselves. The linters take its flags from here.
executable('driven', 'support/driven.c', include_directories: '../src', dependencies: program,
           build_by_default: false)
