#pragma once

#include <surflow/base/log.h>
#include <surflow/discretization/discretization.h>
#include <surflow/flow/null_space/rigid_motions.h>
#include <surflow/flow/rim_loads.h>
#include <surflow/input/settings.h>
#include <surflow/model/model.h>
#include <surflow/solver/krylov.h>

#include <map>
#include <optional>
#include <string>

namespace surflow {

/// A discrete solution, and how it was obtained.
struct Flow {
  NodalField velocity;
  NodalField pressure;
  std::optional<NodalField> stream_function = {};
  std::optional<NodalField> vorticity = {};

  std::string solver = {};
  Convergence convergence = {};
  std::map<std::string, double> weights = {};
  std::optional<double> removed_force = {};
  /// Without friction: the motions that the flow is orthogonal to.
  std::vector<RigidMotion> free_motions = {};
  /// In L² and by piece, where the force's torque tells what the rigid rotation should be.
  std::vector<double> rotation_errors = {};
  /// In the model's order.
  std::vector<NodalField> species = {};
  /// The part of the pressure that balances a tension, so that the stress has the rest.
  std::optional<NodalField> tension = {};
  /// In the order of the model's boundaries.
  std::vector<RimLoad> rims = {};
  /// On a surface with handles, the part of the stream function whose flow has no vorticity.
  std::optional<NodalField> harmonic_part = {};
};

class Workspace;

/// The two fields on which a Stokes flow depends linearly.
enum class Drive { force, tension };

/// What earlier solves of the same problem have shown.
struct SolverHints {
  /// The pressure balances most of the force, so Taylor-Hood should take that part out first.
  bool force_is_mostly_gradient = false;
  /// The flow of a lower degree or of the last step on the same mesh, from which the solvers can
  /// start.
  const Flow *first_guess = nullptr;
  /// The solvers' tolerance is no larger, unless the user gave one.
  double tolerance = 1;
  /// Solves with the same discretization and materials share this.
  std::shared_ptr<Workspace> workspace = {};
  /// If the forces depend on rigid motions, these are kept out of the system.
  std::vector<RigidMotion> held_motions = {};
};

/// The steady flow of a model whose equations are linear, in one of the two formulations.
/// Collective.
Flow solve_stokes(Formulation formulation, const Discretization &discretization, const Model &model,
                  const Case &settings, Log &log, const SolverHints &hints = {});

/// The discrete flow that is nearest to a velocity, and has the divergence that the model asks for.
/// Collective.
Flow nearest_flow(Formulation formulation, const Discretization &discretization, const Model &model,
                  const Coefficient &velocity, const Case &settings);

struct SystemSize {
  std::uint64_t unknowns = 0;
  /// With the reconstructions.
  std::uint64_t unknowns_total = 0;
  std::uint64_t nonzeros = 0;
};

SystemSize system_size(Formulation formulation, const Mesh &mesh, unsigned degree);

/// A solver's tolerance is relative to the load, which a rim's penalty makes far larger than the
/// forces within the film. This is the tolerance that then gives the same error.
double beside_rims(double tolerance, const Model &model);

} // namespace surflow
