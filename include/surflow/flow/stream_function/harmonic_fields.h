#pragma once

#include <surflow/flow/flow_context.h>
#include <surflow/formulation/piece_means.h>

#include <deal.II/lac/full_matrix.h>

namespace surflow {

/// The flows round the handles that have neither a divergence nor a vorticity. Each is n × ∇θ for a
/// multivalued θ with Δθ = 0 that has one jump. All functions are collective.
class HarmonicFields {
public:
  /// `rho` is the weight of s beside the Laplacian, which the map inverts approximately.
  HarmonicFields(const FlowContext &context, const Element &multivalued, const CellWeight &rho,
                 const PieceMeans &means, const LinearMap<Vector> &laplace_inverse);

  /// The sum of the θ that has the jumps of a stream function. The rest of that is continuous, and
  /// its flow is orthogonal in L² to this one.
  Vector part_of(const Vector &stream_function) const;
  /// ∫ |∇θ|² for that sum.
  double squared_speed(const Vector &stream_function) const;

  /// Extends a preconditioner of the stream function's system on continuous functions to one on
  /// multivalued ones. The system has (2K - β)/σ ∇ψ · ∇ξ. The result refers to this object.
  LinearMap<BlockVector> extend(LinearMap<BlockVector> continuous, double beta, double sigma) const;

private:
  /// The products with each of the vectors.
  static dealii::Vector<double> products(const std::vector<Vector> &vectors, const Vector &other);

  const Space &space;
  const Space &continuous_space;
  std::vector<Vector> fields;
  /// ∫ 2K ∇θ · ∇ξ
  std::vector<Vector> curvature_loads;
  /// ∫ ∇θ · ∇θ' and ∫ 2K ∇θ · ∇θ'
  dealii::FullMatrix<double> gram;
  dealii::FullMatrix<double> curvature_gram;
};

} // namespace surflow
