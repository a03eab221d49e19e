#pragma once

#include <surflow/flow/flow.h>
#include <surflow/model/survey.h>

#include <vector>

namespace surflow {

/// The surveys of those of a run's formulas that need one.
struct Surveys {
  std::optional<Survey> force;
  std::optional<Survey> divergence;
  /// Of Output/Integrals. They steer the mesh, but do not enter the flow's error.
  std::vector<Survey> integrands = {};
  /// Of viscosities, friction and tension.
  std::vector<Survey> materials = {};

  bool empty() const { return !force && !divergence && integrands.empty() && materials.empty(); }
  /// The largest of their missed shares.
  double missed_share(const Box &cell, double cell_size) const;
};

/// How much of a surveyed function's integral the discretization's rule misses. Collective.
double missed_integral(const Discretization &discretization, const Survey &survey);

/// How far a flow is from the exact one, and which cells are to blame.
struct ErrorEstimate {
  /// In L², absolute.
  double velocity = 0;
  double pressure = 0;

  struct Cell {
    /// Its shares of the squares of both errors. Each adds up to 1 over all ranks.
    double velocity_share = 0;
    double pressure_share = 0;
    /// The root mean square there of the error in the velocity's gradient.
    double gradient_noise = 0;
  };
  std::vector<Cell> cells;

  /// At a corner of a rim the pressure may be infinite. This error gives no weight to that, and the
  /// cells' shares are of it.
  double pressure_off_corners = 0;
  /// For each named rim, of its "flux", "force" and "torque".
  std::vector<std::map<std::string, double>> rims = {};
};

/// Compares a flow with `better`, the flow of one degree more on the same mesh. That has a better
/// geometry, penalty and quadrature too, so the difference shows all of these errors. What even its
/// quadrature misses of the data, the surveys tell. Collective.
ErrorEstimate estimate_error(const Flow &flow, double velocity_norm, const Discretization &finer,
                             const Flow &better, const Model &model, const Surveys &surveys);

} // namespace surflow
