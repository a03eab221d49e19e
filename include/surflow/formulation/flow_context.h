#pragma once

#include <surflow/base/log.h>
#include <surflow/discretization/form.h>
#include <surflow/formulation/flow.h>
#include <surflow/formulation/weights.h>
#include <surflow/model/model.h>
#include <surflow/solver/assembled_matrix.h>
#include <surflow/solver/krylov.h>
#include <surflow/solver/multigrid.h>

namespace surflow {

/// What both formulations work with, and the choices that Solver/Type makes for them. All
/// functions that take a form are collective.
struct FlowContext {
  /// Collective.
  FlowContext(const Discretization &discretization, const Model &model,
              const DiscretizationSettings &settings, const SolverSettings &solver, Log &log,
              const Hindsight &hindsight = {});

  const Discretization &discretization;
  const Model &model;
  /// The means of μ and of γ = α/2μ, by which equations and weights are scaled.
  double viscosity;
  double relative_friction;
  Weights weights;
  Hindsight hindsight;
  SolverSettings solver;
  Log &log;
  /// Of each piece, roughly.
  std::vector<double> squared_sizes;
  /// Of the preconditioners.
  Precision precision;

  double size() const { return discretization.surface.size(); }
  /// γ L² for the size L of one piece. Up to `little_friction`, its rigid rotations are nearly
  /// free.
  double friction_on(unsigned piece) const { return relative_friction * squared_sizes[piece]; }
  static constexpr double little_friction = 0.1;
  bool has_little_friction() const;
  bool is_direct() const { return solver.type == SolverType::direct; }

  // The direct solver evaluates every form through FEValues, and the others by the SIMD kernels.

  /// The form applied once, to the vectors of its trial fields if it has any.
  BlockVector load(const Form &form, unsigned rule_degree, const Input<> &in = {}) const;
  /// The form as a matrix, for Vector or BlockVector.
  template <class VectorType>
  LinearMap<VectorType> matrix(const Form &form, unsigned rule_degree) const;
  AssembledMatrix assemble(const Form &form, unsigned rule_degree) const;
  /// The inverse of a positive definite form with one field, by a sparse factor.
  LinearMap<Vector> factor(const Form &form) const;

  /// Collective.
  KrylovSolver krylov(KrylovSolver::Method method, std::string name) const;
  /// Whether a scalar Laplacian with this stabilisation is inverted by a sparse factor.
  bool factors_laplacian(unsigned degree, const CellWeight &rho) const;
  /// An approximate inverse of laplace_form(degree, shift, rho), which can work in place.
  /// Collective.
  LinearMap<Vector> laplace_inverse(unsigned degree, double shift, const CellWeight &rho) const;
};

} // namespace surflow
