amr_dependencies = [base, mpi, openmp, p4est]

# Unrolls the loops over three axes, so that boxes stay in registers.
unrolled = cc.get_supported_arguments('-fpeel-loops')

forests = []
foreach dim : ['2', '3']
  forests += static_library('forest' + dim + 'd', 'forest.c', c_args: '-DCOP_DIM=' + dim,
                            dependencies: amr_dependencies)
endforeach

amr_sources = files(
  'advance.c',
  'agenda.c',
  'agree.c',
  'blocks.c',
  'boundary.c',
  'channel.c',
  'cheapest.c',
  'criteria.c',
  'demands.c',
  'estimate.c',
  'flux_register.c',
  'foresee.c',
  'gather.c',
  'ghost_plan.c',
  'key_map.c',
  'leaf_index.c',
  'mesh.c',
  'partition.c',
  'pool.c',
  'post.c',
  'prolong.c',
  'pyramid.c',
  'refine.c',
  'regrid.c',
  'remap.c',
  'repair.c',
  'round.c',
  'schedule.c',
  'step.c',
  'stepper.c',
  'survey.c',
  'tiling.c',
  'transfer.c',
  'trees.c',
  'unrest.c',
)

amr = declare_dependency(
  link_with: static_library('amr', amr_sources, link_whole: forests, c_args: unrolled,
                            dependencies: amr_dependencies),
  dependencies: amr_dependencies)
