subdir('input')
subdir('sim')
subdir('io')
