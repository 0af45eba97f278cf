amr = declare_dependency(
  link_with: static_library('amr', 'agree.c', dependencies: [base, mpi, openmp, p4est]),
  dependencies: [base, mpi, openmp])
