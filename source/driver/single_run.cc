#include <surflow/analysis/flow_integrals.h>
#include <surflow/analysis/flow_patches.h>
#include <surflow/analysis/point_values.h>
#include <surflow/analysis/vortices.h>
#include <surflow/base/activity.h>
#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/discretization/trace/trace_fem.h>
#include <surflow/driver/adaptive_solve.h>
#include <surflow/driver/single_run.h>

#include <iomanip>

namespace surflow {

namespace {

/// All that is known of a run before it has a mesh.
RunResult describe(const Surface &surface, const Case &settings, const Scheme &scheme) {
  RunResult result;
  result.method = to_string(scheme.method);
  result.formulation = to_string(scheme.formulation);
  result.degree = scheme.degree;
  result.refinements = scheme.refinements;
  result.sweep = settings.sweep;
  result.surface = {surface.area(), static_cast<unsigned>(surface.pieces.size()), surface.genus()};
  if (surface.smoothing_length > 0)
    result.surface.smoothing_length = surface.smoothing_length;
  if (!surface.unit.empty())
    result.surface.unit = surface.unit;
  if (settings.output.reference_point)
    result.reference_point = reference_point_on(surface, *settings.output.reference_point);
  return result;
}

void count(const Mesh &mesh, const Scheme &scheme, Log &log, RunResult &result) {
  const Log::Timer timer(log, "mesh");
  result.mesh = MeshedSurface::describe(mesh);
  const SystemSize size = system_size(scheme.formulation, mesh, scheme.degree);
  result.unknowns = size.unknowns;
  result.unknowns_total = size.unknowns_total;
  result.nonzeros = size.nonzeros;
  log.info(concat("  ", result.mesh.cells, scheme.method == Method::sfem ? " cells" : " cut cells",
                  ", h = ", result.mesh.h, ", ", result.unknowns, " unknowns"));
}

/// An estimate is worth its cost unless the error is known, or the user chose a large mesh.
bool wants_estimate(const RunSolver &solver, const RunResult &result) {
  constexpr std::uint64_t large = 1'000'000;
  return solver.settings.output.estimate_error.value_or(!solver.model.exact_velocity &&
                                                        result.unknowns <= large);
}

Solution solve_on_given_mesh(RunSolver &solver, RunResult &result) {
  Log &log = solver.log;
  const std::shared_ptr<const Mesh> mesh = solver.first_mesh();
  count(*mesh, solver.scheme, log, result);
  Solution solution = solver.solve(mesh);
  if (!wants_estimate(solver, result))
    return solution;
  if (static_cast<double>(result.mesh.cells) > solver.most_cells_for_estimate()) {
    log.warn("The error is unknown, because its estimate does not fit in memory.");
    return solution;
  }
  try {
    solver.estimate(mesh, solution);
  } catch (const ComputationError &error) {
    log.warn(concat("The error is unknown, because its estimate failed. ", error.what()));
    return solution;
  }
  const double speed = solution.measures.norms.at("velocity_l2");
  if (const double error = solution.estimate->velocity; error > 0.01 * speed)
    log.warn(concat("This mesh is too coarse: the velocity's error is ",
                    error >= speed
                        ? "as large as the velocity"
                        : concat("about ", std::setprecision(2), 100 * error / speed, "%"),
                    ". Set Discretization/Accuracy = 1e-3 to have it refined."));
  return solution;
}

Solution solve_adaptively(RunSolver &solver, const Accuracy &accuracy, RunResult &result) {
  AdaptiveSolution found = solve_to_accuracy(solver, accuracy);
  count(found.best.discretization->mesh(), solver.scheme, solver.log, result);
  result.accuracy = {accuracy.velocity, !found.shortfall, found.cycles};
  if (found.shortfall)
    solver.log.warn(*found.shortfall);
  return std::move(found.best);
}

void record_vortices(const RunSolver &solver, const Solution &solution, RunResult &result) {
  const auto &[discretization, flow, measures, messages, estimate] = solution;
  if (!velocity_is_resolved(*discretization, solver.model, measures, estimate)) {
    // An accuracy that was missed has a warning of its own.
    if (measures.velocity_gradient > 0 && !result.accuracy)
      solver.log.warn(
          "The velocity is no larger than its discretization error: either the pressure "
          "balances the whole force, or the mesh is too coarse. No vortices are reported.");
    return;
  }
  for (const Vortex &vortex : find_vortices(*discretization, flow, measures, estimate)) {
    result.vortices.push_back({vortex.position.entries, vortex.vorticity});
    if (std::optional<RunResult::ReferencePoint> &reference = result.reference_point) {
      const double distance = norm(vortex.position - Point{reference->position});
      reference->vortex_distance =
          std::min(distance, reference->vortex_distance.value_or(distance));
    }
  }
}

void check_integrals(RunSolver &solver, const Discretization &discretization) {
  if (solver.settings.output.integrands.empty())
    return;
  const std::optional<Accuracy> &accuracy = solver.settings.discretization.accuracy;
  const double allowed = accuracy ? std::min(10 * accuracy->velocity, 0.01) : 0.01;
  for (const Survey &survey : solver.surveys().integrands)
    if (const double share = missed_integral(discretization, survey) / survey.moments().mass;
        share > allowed)
      solver.log.warn(concat(survey.function.origin().name,
                             " has a peak or a jump that the mesh "
                             "does not resolve: its integral may be off by ",
                             std::setprecision(2), 100 * share, "%. Make it smoother",
                             accuracy ? "." : ", or set Discretization/Accuracy."));
}

void analyse(RunSolver &solver, const Solution &solution, RunResult &result) {
  const Log::Timer timer(solver.log, "analysis");
  const auto &[discretization, flow, measures, messages, estimate] = solution;
  const OutputSettings &wanted = solver.settings.output;
  result.solver = {flow.solver, flow.convergence.iterations, flow.convergence.residual};
  result.weights = flow.weights;
  result.removed_force_l2 = flow.removed_force;
  result.surface.area = measures.area;
  result.norms = measures.norms;
  result.norms["velocity_max"] = largest_speed(*discretization, flow);
  result.errors = measures.errors;
  result.power = measures.power;
  if (estimate)
    result.estimate = {{"velocity_l2", estimate->velocity}, {"pressure_l2", estimate->pressure}};
  for (const Point &given : wanted.probes) {
    const Point place = solver.meshes.nearest_point(given);
    const PointValues values = values_at(*discretization, flow, place);
    result.probes.push_back(
        {place.entries, values.velocity.entries, values.pressure, values.vorticity});
  }
  result.integrals = flow_integrals(*discretization, flow, wanted.integrands, solver.log);
  check_integrals(solver, *discretization);
  record_vortices(solver, solution, result);
  if (measures.force == 0 && !solver.model.divergence && result.norms["velocity_l2"] == 0)
    solver.log.warn("The force is zero on the whole surface, or normal to it, so nothing flows.");
}

} // namespace

RunResult run_once(MeshedSurface &meshes, const Case &settings, const Scheme &scheme, Log &log,
                   const PatchWriter &write) {
  RunResult result = describe(meshes.surface(), settings, scheme);
  RunSolver solver(meshes, settings, scheme, log);
  if (settings.solver.count_only) {
    count(*solver.first_mesh(), scheme, log, result);
    return result;
  }

  const std::optional<Accuracy> &accuracy = settings.discretization.accuracy;
  const Solution solution =
      accuracy ? solve_adaptively(solver, *accuracy, result) : solve_on_given_mesh(solver, result);
  const Flow &flow = solution.flow;
  log.publish(solution.messages);
  log.info(concat("  ", flow.solver, ": ", flow.convergence.iterations, " iterations, residual ",
                  std::setprecision(2), flow.convergence.residual));
  const Activity activity(log, "measuring and writing the flow");
  analyse(solver, solution, result);

  const Log::Timer output_timer(log, "output");
  if (settings.output.write_solution)
    write("surface", flow_patches(*solution.discretization, solver.model, flow));
  if (settings.output.write_cut_cells && scheme.method == Method::trace_fem)
    write("cut_cells", dynamic_cast<const TraceFem &>(*solution.discretization).cube_patches());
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
  std::vector<Point> closest{point};
  try {
    project_to_surface(surface, closest);
  } catch (const InputError &) {
    throw InputError("Output/Reference point",
                     "The point " + to_string(point) +
                         " is too far from the surface to have a curvature. Give a point on it.");
  }
  const Curvature exact = curvature(*surface.level_set, closest[0]);
  return {point.entries, exact.gaussian, exact.weingarten_trace, {}};
}

} // namespace surflow
