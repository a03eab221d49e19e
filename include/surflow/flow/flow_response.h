#pragma once

#include <surflow/discretization/forms/operator.h>
#include <surflow/flow/flow_setup.h>

namespace surflow {

/// The linear map from an added force or tension to the change of a Stokes flow, by Taylor-Hood,
/// and its exact transpose. All functions are collective.
class FlowResponse {
public:
  /// It refers to the discretization and the log.
  FlowResponse(const Discretization &discretization, Model given, const Case &settings, Drive drive,
               Log &log);

  /// These hold the force or tension, and the velocity.
  const Space &drive_space() const { return load->trial.space(0); }
  const Space &velocity_space() const { return load->test.space(0); }

  /// Each takes one solve.
  NodalField velocity(const Vector &drive) const;
  Vector transposed(const Vector &velocity_load);

private:
  /// Adds the rigid motions that a load on the velocity drives, which the system leaves out.
  void add_motions(const Vector &velocity_load, Vector &velocity) const;

  Model model;
  FlowSetup setup;
  SystemSolver &solver;
  std::unique_ptr<Operator<>> load;
  std::unique_ptr<Operator<>> transposed_load;
  std::vector<Vector> motions;
};

} // namespace surflow
