surflow_module(discretization PUBLIC surflow_mesh_generation surflow_deal_ii)

# Parsing these takes longer than compiling most files that need them. Later modules reuse the result.
target_precompile_headers(surflow_discretization PRIVATE
  <deal.II/distributed/tria.h> <deal.II/dofs/dof_accessor.h> <deal.II/dofs/dof_handler.h>
  <deal.II/lac/affine_constraints.h> <deal.II/lac/la_parallel_block_vector.h>)
