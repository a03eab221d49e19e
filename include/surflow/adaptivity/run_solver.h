#pragma once

#include <surflow/adaptivity/kept_setups.h>
#include <surflow/analysis/error_estimate.h>
#include <surflow/analysis/measures.h>
#include <surflow/analysis/vortices.h>

namespace surflow {

/// A flow on one mesh, with what is known of it.
struct Solution {
  std::shared_ptr<Discretization> discretization;
  Flow flow;
  /// It has the coefficients of this flow.
  Model model;
  Measures measures;
  /// What the solve had to say. It counts only if this is the solution that is kept.
  Log::Messages messages;
  std::optional<ErrorEstimate> estimate = {};
  /// They are known if refinement has looked at them.
  std::optional<std::vector<Vortex>> vortices = {};
};

/// Solves the problem of one run on any mesh. Its functions are collective.
class RunSolver {
public:
  RunSolver(MeshedSurface &meshes, Case settings, const Scheme &scheme, Log &log);
  /// For another model than that of the settings.
  RunSolver(MeshedSurface &meshes, Case settings, const Scheme &scheme, Log &log, Model model);

  /// The mesh that the settings ask for, and from which refinement starts.
  std::shared_ptr<Mesh> first_mesh() const;
  /// An earlier solution on any mesh is the first guess of a nonlinear flow.
  Solution solve(const std::shared_ptr<const Mesh> &mesh, const Solution *earlier = nullptr) const;
  /// Solves once more, with one degree more.
  void estimate(const std::shared_ptr<const Mesh> &mesh, Solution &solution);

  /// The most cells on which the estimate fits in memory.
  double most_cells_for_estimate() const;
  /// The estimate solves with this.
  Scheme finer_scheme() const { return surflow::finer_scheme(scheme); }
  /// They are made on first use.
  const Surveys &surveys();
  /// Absent if the function can have no narrow features.
  std::optional<Survey> survey_of(const Coefficient &function) const;

  MeshedSurface &meshes;
  const Case settings;
  const Scheme scheme;
  const Model model;
  Log &log;
  /// Set once a solve has shown it.
  bool force_is_mostly_gradient = false;
  /// If given, solves take their set-up from there, and leave it there.
  KeptSetups *kept = nullptr;

private:
  KeptSetups::Setup setup_on(const std::shared_ptr<const Mesh> &mesh, unsigned degree) const;
  std::vector<Survey> surveys_of(const std::vector<Coefficient> &functions) const;

  /// The last estimate has solved to this, and later solves do so too.
  double tolerance = 1;
  std::optional<Surveys> known_surveys;
};

} // namespace surflow
