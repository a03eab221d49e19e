#include <surflow/adaptivity/adaptive_solve.h>
#include <surflow/analysis/flow_patches.h>
#include <surflow/base/activity.h>
#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/discretization/trace/trace_fem.h>
#include <surflow/simulation/run_in_time.h>
#include <surflow/simulation/run_report.h>
#include <surflow/simulation/single_run.h>

#include <iomanip>

namespace surflow {

namespace {

/// An estimate is worth its cost unless the error is known, or the user chose a large mesh.
bool wants_estimate(const RunSolver &solver, const RunResult &result) {
  constexpr std::uint64_t large = 1'000'000;
  return solver.settings.output.estimate_error.value_or(!solver.model.exact_velocity &&
                                                        result.unknowns <= large);
}

Solution solve_on_given_mesh(RunSolver &solver, const std::shared_ptr<const Mesh> &mesh,
                             RunResult &result) {
  Log &log = solver.log;

  report_mesh(*mesh, solver.scheme, log, result);
  Solution solution = solver.solve(mesh);
  if (!wants_estimate(solver, result))
    return solution;
  if (static_cast<double>(result.mesh.cells) > solver.most_cells_for_estimate()) {
    log.warn("no-estimate", "The error is unknown, because its estimate does not fit in memory.");
    return solution;
  }
  try {
    solver.estimate(mesh, solution);
  } catch (const ComputationError &error) {
    log.warn("no-estimate",
             concat("The error is unknown, because its estimate failed. ", error.what()));
    return solution;
  }
  const double speed = solution.measures.norms.at("velocity_l2");
  if (const double error = solution.estimate->velocity; error > 0.01 * speed)
    log.warn("coarse-mesh", concat("This mesh is too coarse: the velocity's error is ",
                                   error >= speed ? "as large as the velocity"
                                                  : concat("about ", std::setprecision(2),
                                                           100 * error / speed, "%"),
                                   ". Set Discretization/Accuracy = 1e-3 to have it refined."));
  return solution;
}

Solution solve_adaptively(RunSolver &solver, const Accuracy &accuracy, std::shared_ptr<Mesh> &mesh,
                          RunResult &result) {
  AdaptiveSolution found = solve_to_accuracy_with_vortices(solver, accuracy, mesh);
  report_mesh(found.best.discretization->mesh(), solver.scheme, solver.log, result);
  result.accuracy = {accuracy.velocity, !found.shortfall, found.cycles};
  if (found.shortfall)
    solver.log.warn("accuracy-missed", *found.shortfall);
  return std::move(found.best);
}

/// Returns the discretization of the flow that is reported.
std::shared_ptr<Discretization> run_steady(RunSolver &solver, const RunOutput &output,
                                           RunResult &result) {
  std::shared_ptr<Mesh> mesh;
  const Solution solution = solve_steady(solver, mesh, result);
  const Activity activity(solver.log, "writing the flow");
  const Log::Timer timer(solver.log, "output");
  if (solver.settings.output.write_solution)
    output.write("surface", flow_patches(*solution.discretization, solution.model, solution.flow));
  return solution.discretization;
}

} // namespace

Solution solve_steady(RunSolver &solver, std::shared_ptr<Mesh> &mesh, RunResult &result) {
  Log &log = solver.log;
  const std::optional<Accuracy> &accuracy = solver.settings.discretization.accuracy;
  if (!mesh)
    mesh = solver.first_mesh();
  Solution solution = accuracy ? solve_adaptively(solver, *accuracy, mesh, result)
                               : solve_on_given_mesh(solver, mesh, result);
  const auto &[discretization, flow, model, measures, messages, estimate, vortices] = solution;
  log.publish(messages);
  log.info(concat("  ", flow.solver, ": ", flow.convergence.iterations, " iterations, residual ",
                  std::setprecision(2), flow.convergence.residual));
  const Activity activity(log, "measuring the flow");
  const Log::Timer timer(log, "analysis");
  Observer(solver.meshes, *discretization, solver.settings.output)
      .report_in_full(0, solver, model, flow, measures, estimate, result, vortices);
  return solution;
}

RunResult run_once(MeshedSurface &meshes, const Case &settings, const Scheme &scheme, Log &log,
                   const RunOutput &output) {
  RunResult result = describe_case(meshes.surface(), settings, scheme);
  RunSolver solver(meshes, settings, scheme, log);
  if (settings.solver.count_only) {
    report_mesh(*solver.first_mesh(), scheme, log, result);
    return result;
  }

  const std::shared_ptr<Discretization> discretization =
      settings.time ? run_in_time(solver, output.open_series(), result)
                    : run_steady(solver, output, result);
  const Log::Timer output_timer(log, "output");
  if (settings.output.write_cut_cells && scheme.method == Method::trace_fem)
    output.write("cut_cells", dynamic_cast<const TraceFem &>(*discretization).cube_patches());
  return result;
}

std::string describe_run(const Case &settings, const Scheme &scheme) {
  std::string text = concat(to_string(scheme.method), ", ", to_string(scheme.formulation),
                            ", degree ", scheme.degree, ", refinements ", scheme.refinements);
  for (const auto &[name, value] : settings.sweep)
    text += concat(", ", name, " = ", value);
  return text;
}

RunResult::ReferencePoint reference_point_on(const Surface &surface, const Point &point) {
  require_near(surface, {point}, "Output/Reference point");
  std::vector<Point> closest{point};
  try {
    project_to_surface(surface, closest);
  } catch (const InputError &) {
    throw InputError("Output/Reference point",
                     "The point " + to_string(point) +
                         " is too far from the surface to have a curvature. Give a point on it.");
  }
  const Curvature exact = curvature(*surface.geometry, closest[0]);
  return {point.entries, exact.gaussian, exact.weingarten_trace, {}};
}

} // namespace surflow
