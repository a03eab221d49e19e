#pragma once

#include <surflow/discretization/operator.h>
#include <surflow/formulation/flow.h>
#include <surflow/formulation/piece_means.h>
#include <surflow/formulation/weights.h>
#include <surflow/solver/krylov.h>

#include <functional>

namespace surflow {

/// Gives a tangential vector at each point of a group that has positions and frames.
using Force = std::function<std::vector<PointPack>(const PointGroup &)>;

/// What both formulations work with.
struct FlowContext {
  const Discretization &discretization;
  double viscosity;
  /// γ = α/2μ
  double relative_friction;
  Weights weights;
  SolverSettings solver;
  Log &log;

  double size() const { return discretization.surface.size(); }
  KrylovSolver krylov(KrylovSolver::Method method, std::string name) const;
  /// Whether a scalar Laplacian with this stabilisation is inverted by a sparse factor.
  bool factors_laplacian(unsigned degree, double rho) const;
  /// An approximate inverse of laplace_form(degree, shift, rho).
  LinearMap laplace_inverse(unsigned degree, double shift, double rho) const;
};

/// The symmetric main system of a formulation. One of its fields is known only up to a constant
/// on each piece.
class FlowSystem {
public:
  explicit FlowSystem(const FlowContext &context) : context(context) {}
  FlowSystem(const FlowSystem &) = delete;
  FlowSystem &operator=(const FlowSystem &) = delete;
  virtual ~FlowSystem() = default;

  /// The system for this γ, which need not be the problem's.
  virtual Form form(double relative_friction) const = 0;
  virtual unsigned floating_field() const = 0;
  /// The means are those of the floating field, and must outlive the result.
  virtual LinearMap block_preconditioner(const PieceMeans &means) const = 0;
  virtual std::string block_solver_name() const { return "multigrid"; }

  /// The right-hand side for a force alone.
  virtual Vector load(const Force &force) const = 0;
  /// Adds the right-hand side for div u = g, which a stream function knows only as zero.
  virtual void add_divergence(const SurfaceFunction & /*g*/, Vector & /*rhs*/) const {}
  /// Velocity and pressure from the system's solution.
  virtual Flow flow(Vector solution, const Force &force) const = 0;

  const FlowContext &context;
};

std::unique_ptr<FlowSystem> taylor_hood_system(const FlowContext &context);
std::unique_ptr<FlowSystem> stream_function_system(const FlowContext &context);

/// ∫ factor f · v, for the velocity space of degree k.
Vector velocity_load(const Discretization &discretization, double factor, const Force &force);

} // namespace surflow
