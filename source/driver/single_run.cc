#include <surflow/analysis/flow_patches.h>
#include <surflow/analysis/vortices.h>
#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/discretization/trace/trace_fem.h>
#include <surflow/driver/problem_model.h>
#include <surflow/driver/single_run.h>

#include <iomanip>

namespace surflow {

namespace {

/// All that is known of a run before it is solved.
RunResult count(MeshedSurface &meshes, const Case &settings, const Scheme &scheme, Log &log) {
  const Log::Timer timer(log, "mesh");
  const Surface &surface = meshes.surface();
  RunResult result;
  result.method = to_string(scheme.method);
  result.formulation = to_string(scheme.formulation);
  result.degree = scheme.degree;
  result.refinements = scheme.refinements;
  result.sweep = settings.sweep;
  result.mesh = meshes.describe(scheme, settings.discretization.mesh_size);
  const SystemSize size = system_size(
      scheme.formulation, meshes.mesh(scheme, settings.discretization.mesh_size), scheme.degree);
  result.unknowns = size.unknowns;
  result.unknowns_total = size.unknowns_total;
  result.nonzeros = size.nonzeros;
  result.surface = {surface.area(), static_cast<unsigned>(surface.pieces.size()), surface.genus()};
  if (settings.output.reference_point)
    result.reference_point = reference_point_on(surface, *settings.output.reference_point);
  log.info(concat("  ", result.mesh.cells, scheme.method == Method::sfem ? " cells" : " cut cells",
                  ", h = ", result.mesh.h, ", ", result.unknowns, " unknowns"));
  return result;
}

void record_vortices(const std::vector<Vortex> &vortices, RunResult &result) {
  for (const Vortex &vortex : vortices) {
    result.vortices.push_back({vortex.position.entries, vortex.vorticity});
    if (std::optional<RunResult::ReferencePoint> &reference = result.reference_point) {
      const double distance = norm(vortex.position - Point{reference->position});
      reference->vortex_distance =
          std::min(distance, reference->vortex_distance.value_or(distance));
    }
  }
}

void analyse(const Discretization &discretization, const Model &model, const Flow &flow, Log &log,
             RunResult &result) {
  const Log::Timer timer(log, "analysis");
  result.solver = {flow.solver, flow.convergence.iterations, flow.convergence.residual};
  result.weights = flow.weights;
  result.removed_force_l2 = flow.removed_force;
  const Measures measures = measure(discretization, model, flow);
  result.surface.area = measures.area;
  result.norms = measures.norms;
  result.errors = measures.errors;
  if (velocity_is_resolved(discretization, model, measures))
    record_vortices(find_vortices(discretization, flow, measures), result);
  else if (measures.velocity_gradient > 0)
    log.warn("The velocity is no larger than its discretization error: either the pressure "
             "balances the whole force, or the mesh is too coarse. No vortices are reported.");
}

} // namespace

RunResult run_once(MeshedSurface &meshes, const Case &settings, const Scheme &scheme, Log &log,
                   const PatchWriter &write) {
  RunResult result = count(meshes, settings, scheme, log);
  if (settings.solver.count_only)
    return result;

  const Log::Timer timer(log, "geometry");
  const Model model = model_of(settings.problem, meshes.surface());
  const std::unique_ptr<Discretization> discretization =
      meshes.discretize(scheme, settings.discretization.mesh_size, log);
  const Flow flow = solve_flow(scheme.formulation, *discretization, model, settings, log);
  log.info(concat("  ", flow.solver, ": ", flow.convergence.iterations, " iterations, residual ",
                  std::setprecision(2), flow.convergence.residual));
  analyse(*discretization, model, flow, log, result);

  const Log::Timer output_timer(log, "output");
  if (settings.output.write_solution)
    write("surface", flow_patches(*discretization, model, flow));
  if (settings.output.write_cut_cells && scheme.method == Method::trace_fem)
    write("cut_cells", dynamic_cast<const TraceFem &>(*discretization).cube_patches());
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
