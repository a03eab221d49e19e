#pragma once

#include <surflow/discretization/deal_ii_versions.h>
#include <surflow/discretization/forms/operator.h>
#include <surflow/solver/local_inverse.h>

#include <deal.II/lac/precondition.h>
#include <deal.II/lac/vector_memory.h>

namespace surflow {

struct ChebyshevSettings {
  unsigned steps;
  /// Eigenvalues are damped from the largest down to that over the range; all of them for 0.
  double range;
};

/// A positive definite operator with Chebyshev's iteration around its local inverse. deal.II
/// estimates the eigenvalues. Collective.
template <class Number>
class Chebyshev {
public:
  using VectorType = VectorOf<Number>;

  Chebyshev(const Discretization &discretization, const Form &form, const Rule &rule,
            const ChebyshevSettings &settings)
      : matrix(discretization, form, rule), steps(settings.steps),
        inverse(std::make_shared<LinearMap<VectorType>>(local_inverse<Number>(matrix))) {
    estimate_eigenvalues(settings.range);
    // The estimate leaves its work vectors in a pool that is kept for ever.
    dealii::GrowingVectorMemory<VectorType>::release_unused_memory();
    for (VectorType *vector : {&defect, &correction, &update})
      vector->reinit(space().template make_vector<Number>());
  }

  const Space &space() const { return matrix.test.space(0); }
  /// Of the eigenvalues that are damped.
  double condition() const { return highest / lowest; }

  /// From zero, or from the given x.
  void iterate(VectorType &x, const VectorType &rhs, bool from_zero) const {
    const double center = (highest + lowest) / 2;
    const double radius = (highest - lowest) / 2;
    const std::size_t n = x.locally_owned_size();
    double ratio = radius / center;
    for (unsigned step = 0; step < steps; ++step) {
      const bool is_zero = from_zero && step == 0;
      if (!is_zero) {
        const Number *given = rhs.begin();
        Number *negated = defect.begin();
#pragma omp simd
        for (std::size_t i = 0; i < n; ++i)
          negated[i] = -given[i];
        matrix.vmult_add(defect, x);
      }
      (*inverse)(correction, is_zero ? rhs : defect);
      const double next_ratio = step == 0 ? ratio : 1 / (2 * center / radius - ratio);
      const auto of_update = static_cast<Number>(step == 0 ? 0 : ratio * next_ratio);
      const auto of_correction = static_cast<Number>(
          (is_zero ? 1 : -1) * (step == 0 ? 1 / center : 2 * next_ratio / radius));
      ratio = next_ratio;
      const Number *z = correction.begin();
      Number *d = update.begin();
      Number *y = x.begin();
      // A choice within the loop would keep it from being vectorised.
      if (step == 0)
        std::fill_n(d, n, Number{});
      if (is_zero)
        std::fill_n(y, n, Number{});
#pragma omp simd
      for (std::size_t i = 0; i < n; ++i) {
        d[i] = of_update * d[i] + of_correction * z[i];
        y[i] += d[i];
      }
    }
  }

  struct Matrix : Operator<Number>, Observable {
    using Operator<Number>::Operator;
    dealii::types::global_dof_index m() const { return this->test.space(0).partitioner().size(); }
  };

  const Matrix matrix;
  unsigned steps;

private:
  void estimate_eigenvalues(double range) {
    dealii::PreconditionChebyshev<Matrix, VectorType, LinearMap<VectorType>> estimator;
    typename decltype(estimator)::AdditionalData data;
    data.eig_cg_n_iterations = 10;
    data.preconditioner = inverse;
    estimator.initialize(matrix, data);
    const auto estimate = estimator.estimate_eigenvalues(space().template make_vector<Number>());
    highest = estimate.max_eigenvalue_estimate;
    lowest =
        range > 1 ? highest / range : std::min(0.9 * highest, estimate.min_eigenvalue_estimate);
  }

  std::shared_ptr<LinearMap<VectorType>> inverse;
  double lowest = 0;
  double highest = 0;
  mutable VectorType defect;
  mutable VectorType correction;
  mutable VectorType update;
};

} // namespace surflow
