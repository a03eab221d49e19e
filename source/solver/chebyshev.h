#pragma once

#include <surflow/discretization/deal_ii_versions.h>
#include <surflow/discretization/operator.h>
#include <surflow/solver/local_inverse.h>

#include <deal.II/lac/precondition.h>
#include <deal.II/lac/vector_memory.h>

namespace surflow {

struct ChebyshevSettings {
  unsigned steps;
  /// Eigenvalues are damped from the largest down to that over the range; all of them for 0.
  double range;
};

/// A positive definite operator with deal.II's Chebyshev iteration around its local inverse.
/// Collective.
template <class Number>
class Chebyshev {
public:
  using VectorType = VectorOf<Number>;

  Chebyshev(const Discretization &discretization, const Form &form, const Rule &rule,
            const ChebyshevSettings &settings)
      : matrix(discretization, form, rule) {
    typename decltype(iteration)::AdditionalData data;
    data.degree = settings.steps;
    data.smoothing_range = settings.range;
    data.eig_cg_n_iterations = 10;
    data.preconditioner = std::make_shared<LinearMap<VectorType>>(local_inverse<Number>(matrix));
    iteration.initialize(matrix, data);
    iteration.estimate_eigenvalues(space().template make_vector<Number>());
    // The estimate leaves its work vectors in a pool that is kept for ever.
    dealii::GrowingVectorMemory<VectorType>::release_unused_memory();
  }

  const Space &space() const { return matrix.test.space(0); }

  struct Matrix : Operator<Number>, Observable {
    using Operator<Number>::Operator;
    dealii::types::global_dof_index m() const { return this->test.space(0).partitioner().size(); }
  };

  const Matrix matrix;
  /// Its vmult starts from zero, and its step from the given vector.
  dealii::PreconditionChebyshev<Matrix, VectorType, LinearMap<VectorType>> iteration;
};

} // namespace surflow
