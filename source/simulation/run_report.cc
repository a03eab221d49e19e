#include <surflow/analysis/flow_integrals.h>
#include <surflow/analysis/vortices.h>
#include <surflow/base/text.h>
#include <surflow/flow/rim_balance.h>
#include <surflow/formula/program.h>
#include <surflow/process/memory.h>
#include <surflow/simulation/run_report.h>
#include <surflow/simulation/single_run.h>

#include <iomanip>

namespace surflow {

namespace {

/// By the thorough search, since probes are few.
std::vector<Point> nearest_points(MeshedSurface &meshes, std::vector<Point> points) {
  for (Point &point : points)
    point = meshes.nearest_point(point);
  return points;
}

void report_vortices(const Discretization &discretization, const Model &model, const Flow &flow,
                     const Measures &measures, const std::optional<ErrorEstimate> &estimate,
                     const std::optional<std::vector<Vortex>> &known, Log &log, RunResult &result) {
  if (!velocity_is_resolved(discretization, model, measures, estimate)) {
    // An accuracy that was missed has a warning of its own, and so has a run in time.
    if (measures.velocity_gradient > 0 && !result.accuracy && !result.time)
      log.warn("velocity-below-error",
               "The velocity is no larger than its discretization error: either the pressure "
               "balances the whole force, or the mesh is too coarse. No vortices are reported.");
    return;
  }
  for (const Vortex &vortex :
       known ? *known : find_vortices(discretization, flow, measures, estimate).centers) {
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
      solver.log.warn("formula-unresolved", survey.function.origin().name,
                      concat(survey.function.origin().name,
                             " has a peak or a jump that the mesh "
                             "does not resolve: its integral may be off by ",
                             std::setprecision(2), 100 * share, "%. Make it smoother",
                             accuracy ? "." : ", or set Discretization/Accuracy."));
}

void check_rims(const Discretization &discretization, const Model &model, Log &log) {
  if (const std::vector<Point> jumps = velocity_jumps(discretization, model); !jumps.empty())
    log.warn("velocity-jump",
             concat("The given velocity jumps at ", counted(jumps.size(), "point"), ", as at ",
                    to_string(jumps[0]),
                    ". The flow is sound, but the forces on the rims that meet there, the power "
                    "and the pressure's norm are infinite: their values grow with each refinement. "
                    "Let the velocity fade towards such a point to make them finite."));
  const std::vector<NamedRim> &rims = discretization.surface.rims.named;
  for (std::size_t i = 0; i < rims.size(); ++i)
    if (rims[i].is_jagged && rims[i].length > 0 && model.boundaries[i].type == BoundaryType::slip)
      log.warn("jagged-rim", rims[i].name,
               concat("The rim '", rims[i].name,
                      "' is jagged in its file. The waves that smoothing leaves of that resist a "
                      "slipping flow, almost as a wall would. Trim the mesh with a Cut."));
}

void check_probes(const std::vector<Point> &given, const std::vector<Point> &moved,
                  const Surface &surface, Log &log) {
  for (std::size_t i = 0; i < given.size(); ++i)
    if (norm(given[i] - moved[i]) > surface.box.diameter())
      return log.warn("probe-far", "Output/Probes",
                      concat("The probe at ", to_string(given[i]),
                             " is farther from the surface than that is wide, and was moved to ",
                             to_string(moved[i]), ". Check its unit and origin."));
}

void explain_rest(const Model &model, const Measures &measures, Log &log, const RunResult &result) {
  if (measures.force > 0 || model.stress || model.divergence || model.is_driven_at_rims() ||
      result.norms.at("velocity_l2") > 0)
    return;
  if (model.tension && !model.dilational_viscosity)
    log.warn("no-flow",
             "The pressure of an incompressible film balances any tension, so nothing flows. Set "
             "Problem/Dilational viscosity for the tension to drive a flow.");
  else if (model.species.empty())
    log.warn("no-flow",
             "The force is zero on the whole surface, or normal to it, so nothing flows.");
}

} // namespace

RunResult describe_case(const Surface &surface, const Case &settings, const Scheme &scheme) {
  RunResult result;
  result.method = to_string(scheme.method);
  result.formulation = to_string(scheme.formulation);
  result.degree = scheme.degree;
  result.refinements = scheme.refinements;
  result.sweep = settings.sweep;
  result.surface = {surface.area(), static_cast<unsigned>(surface.pieces.size()), surface.genus()};
  result.surface.rims = surface.n_rims();
  if (surface.smoothing_length > 0)
    result.surface.smoothing_length = surface.smoothing_length;
  if (!surface.unit.empty())
    result.surface.unit = surface.unit;
  if (settings.output.reference_point)
    result.reference_point = reference_point_on(surface, *settings.output.reference_point);
  return result;
}

void add_warnings(RunResult &result, const std::vector<Warning> &warnings) {
  for (const auto &[code, subject, text] : warnings) {
    result.warnings.push_back(text);
    result.warning_codes.push_back({code, subject});
  }
}

void add_costs(RunResult &result, const MeshedSurface &meshes, Log &log) {
  add_warnings(result, meshes.warnings());
  add_warnings(result, log.take_warnings());
  result.seconds = log.take_seconds();
  double total = 0;
  for (const auto &[step, seconds] : result.seconds)
    total += seconds;
  result.seconds["total"] = total;
  result.peak_memory_bytes = static_cast<std::uint64_t>(peak_memory(meshes.communicator));
}

void report_mesh(const Mesh &mesh, const Scheme &scheme, Log &log, RunResult &result) {
  const Log::Timer timer(log, "mesh");
  result.mesh = MeshedSurface::describe(mesh);
  const SystemSize size = system_size(scheme.formulation, mesh, scheme.degree);
  result.unknowns = size.unknowns;
  result.unknowns_total = size.unknowns_total;
  result.nonzeros = size.nonzeros;
  log.info(concat("  ", result.mesh.cells, scheme.method == Method::sfem ? " cells" : " cut cells",
                  ", h = ", result.mesh.h, ", ", result.unknowns, " unknowns"));
}

Observer::Observer(MeshedSurface &meshes, const Discretization &discretization,
                   const OutputSettings &wanted)
    : discretization(discretization), wanted(wanted),
      probes(discretization, nearest_points(meshes, wanted.probes)) {}

void Observer::report(const Model &model, const Flow &flow, const Measures &measures,
                      std::size_t n_searched, Log &log, RunResult &result) {
  result.norms = measures.norms;
  result.norms["velocity_max"] = largest_speed(discretization, flow, n_searched);
  result.power = measures.power;
  for (std::size_t rim = 0; rim < flow.rims.size(); ++rim)
    if (const auto &[length, flux, force, torque, power] = flow.rims[rim]; length > 0) {
      result.boundaries[discretization.surface.rims.named[rim].name] = {length, flux, force.entries,
                                                                        torque.entries};
      result.power["boundaries"] += power;
    }
  for (const auto &[velocity, pressure, vorticity, species] : probes.values_of(flow)) {
    result.probes.push_back(
        {probes.positions[result.probes.size()].entries, velocity.entries, pressure, vorticity});
    for (std::size_t i = 0; i < species.size(); ++i)
      result.probes.back().species[model.species[i].name] = species[i];
  }
  result.integrals =
      flow_integrals(discretization, model, flow, wanted.integrands, magnitudes, log);
}

void Observer::report_in_full(double time, RunSolver &solver, const Model &model, const Flow &flow,
                              const Measures &measures,
                              const std::optional<ErrorEstimate> &estimate, RunResult &result,
                              const std::optional<std::vector<Vortex>> &vortices) {
  report(model, flow, measures, around_equal_peaks, solver.log, result);
  result.solver = {flow.solver, flow.convergence.iterations, flow.convergence.residual};
  result.weights = flow.weights;
  result.removed_force_l2 = flow.removed_force;
  result.surface.area = measures.area;
  result.errors = measures.errors;
  if (estimate)
    result.estimate = {{"velocity_l2", estimate->velocity}, {"pressure_l2", estimate->pressure}};
  for (std::size_t rim = 0; estimate && rim < flow.rims.size(); ++rim)
    if (flow.rims[rim].length > 0)
      result.boundaries.at(discretization.surface.rims.named[rim].name).estimate =
          estimate->rims[rim];
  check_rims(discretization, model, solver.log);
  check_probes(wanted.probes, probes.positions, discretization.surface, solver.log);
  check_integrals(solver, discretization);
  report_vortices(discretization, model, flow, measures, estimate, vortices, solver.log, result);
  if (!result.time || time >= solver.settings.time->end)
    explain_rest(model, measures, solver.log, result);
}

} // namespace surflow
