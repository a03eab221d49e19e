#pragma once

#include <surflow/base/communicator.h>
#include <surflow/solver/linear_map.h>

#include <deal.II/lac/la_parallel_vector.h>

namespace surflow {

using DistributedVector = dealii::LinearAlgebra::distributed::Vector<double>;

/// A vector of zeros with these owned entries and no ghosts. Collective.
inline DistributedVector make_vector(std::size_t n_owned, const Communicator &communicator) {
  DistributedVector vector;
  vector.reinit(n_owned, 0, communicator.mpi());
  return vector;
}

/// A linear map as deal.II's solvers expect a matrix or a preconditioner.
struct MapAdapter : dealii::Subscriptor {
  explicit MapAdapter(LinearMap map, std::size_t global_size = 0)
      : map(std::move(map)), global_size(global_size) {}

  void vmult(DistributedVector &out, const DistributedVector &in) const {
    map(in.begin(), out.begin());
  }
  dealii::types::global_dof_index m() const { return global_size; }

  LinearMap map;
  std::size_t global_size;
};

} // namespace surflow
