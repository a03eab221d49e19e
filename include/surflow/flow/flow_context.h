#pragma once

#include <surflow/base/log.h>
#include <surflow/discretization/forms/form.h>
#include <surflow/flow/flow.h>
#include <surflow/flow/weights.h>
#include <surflow/model/model.h>
#include <surflow/solver/assembled_matrix.h>
#include <surflow/solver/krylov.h>
#include <surflow/solver/multigrid.h>
#include <surflow/solver/workspace.h>

namespace surflow {

/// What both formulations work with, and the choices that Solver/Type makes for them. All
/// functions that take a form are collective.
struct FlowContext {
  /// A system that is one of a sequence gets the workspace of them all. Collective.
  FlowContext(const Discretization &discretization, const Model &model,
              const DiscretizationSettings &settings, const SolverSettings &solver, Log &log,
              const SolverHints &hints = {}, Inertia inertia = {},
              const std::shared_ptr<Workspace> &of_sequence = {});

  const Discretization &discretization;
  const Model &model;
  Inertia inertia;
  Material material;
  Weights weights;
  SolverHints hints;
  SolverSettings solver;
  Log &log;
  bool is_in_sequence;
  std::shared_ptr<Workspace> workspace;
  /// This is roughly L² for each piece.
  std::vector<double> squared_sizes;
  /// The preconditioners compute in this.
  Precision precision;

  double size() const { return discretization.surface.size(); }
  /// γ L² for the size L of one piece. Up to `little_friction`, its rigid rotations are nearly
  /// free.
  double friction_on(unsigned piece) const { return material.drag() * squared_sizes[piece]; }
  static constexpr double little_friction = 0.1;
  bool has_little_friction() const;
  bool is_direct() const { return solver.type == SolverType::direct; }
  /// The direct solver evaluates the forms of a single system through FEValues. All others come
  /// from the SIMD kernels.
  bool uses_fe_values() const { return is_direct() && !is_in_sequence; }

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

/// The workspace's approximate inverse of an operator of second order plus shift · mass. One that
/// was made for a similar shift is scaled to this one. Collective.
LinearMap<Vector> shifted_inverse(Workspace &workspace, const std::string &name,
                                  const Discretization &discretization, double shift,
                                  Workspace::Traits further,
                                  const std::function<LinearMap<Vector>()> &make);

} // namespace surflow
