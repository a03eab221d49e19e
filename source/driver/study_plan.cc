#include <surflow/base/activity.h>
#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/driver/memory.h>
#include <surflow/driver/problem_model.h>
#include <surflow/driver/single_run.h>
#include <surflow/driver/study_failures.h>
#include <surflow/driver/study_plan.h>

#include <iomanip>

namespace surflow {

namespace {

std::string gibibytes(double bytes) {
  return concat(std::setprecision(3), std::ldexp(bytes, -30), " GiB");
}

/// An estimate that the user asked for must fit in memory. One by default is left out if it does
/// not.
Scheme costliest_scheme(const Scheme &scheme, const Case &settings) {
  const std::optional<Accuracy> &accuracy = settings.discretization.accuracy;
  const bool needs_estimate =
      (accuracy && accuracy->is_requested) || settings.output.estimate_error == true;
  return needs_estimate && !settings.solver.count_only ? finer_scheme(scheme) : scheme;
}

void check_scheme(const PlannedCase &planned, const Scheme &scheme) {
  const Case &settings = planned.settings;
  const unsigned genus = planned.meshes->surface().genus();
  if (scheme.formulation == Formulation::stream_function && genus > 0)
    throw InputError("Discretization/Formulation",
                     concat("The surface has genus ", genus,
                            ", and a stream function cannot "
                            "describe the flow around a handle. Use Taylor-Hood."));

  const double n_cells = planned.meshes->estimated_cells(scheme, settings.discretization.mesh_size);
  const double needed = estimated_memory(costliest_scheme(scheme, settings), settings, n_cells,
                                         planned.meshes->communicator);
  if (needed > *settings.solver.memory_limit)
    throw InputError(
        "Solver/Memory limit",
        concat("The run (", describe_run(settings, scheme), ") would need about ",
               gibibytes(needed), " for ", std::setprecision(2),
               estimated_unknowns(scheme, n_cells), " unknowns, and ",
               gibibytes(*settings.solver.memory_limit),
               " is available. Use a coarser mesh or a lower degree, or raise this limit."));
}

void check_reference_point(const PlannedCase &planned, Log &log) {
  const std::optional<Point> &point = planned.settings.output.reference_point;
  if (!point)
    return;
  const Surface &surface = planned.meshes->surface();
  reference_point_on(surface, *point);
  std::vector<Point> closest{*point};
  project_to_surface(surface, closest);
  if (const double gap = norm(closest[0] - *point); gap > 1e-3 * surface.size())
    log.info(concat("The reference point lies ", gap, " off the surface. Curvature is that at ",
                    to_string(closest[0]), "."));
}

/// Evaluates the formulas at a point of each coarse quad that no symmetry singles out.
void try_formulas(const PlannedCase &planned, const Communicator &communicator) {
  const Surface &surface = planned.meshes->surface();
  const QuadMesh &mesh = planned.meshes->coarse_quads({});
  std::vector<Point> points;
  points.reserve(mesh.quads.size());
  for (const auto &[a, b, c, d] : mesh.quads)
    points.push_back(mesh.vertices[a] + 0.37 * (mesh.vertices[b] - mesh.vertices[a]) +
                     0.29 * (mesh.vertices[d] - mesh.vertices[a]));
  project_to_surface(surface, points);

  PointGroup samples;
  samples.position = pack_points(points);
  samples.weight.resize(samples.position.size());
  const Model model = model_of(planned.settings.problem, surface);
  communicator.agree_on_errors([&] {
    for (const std::optional<Coefficient> &function :
         {std::optional(model.force), model.divergence, model.exact_velocity, model.exact_pressure})
      if (function)
        function->evaluate(samples);
  });
}

/// Throws the error, if there is one, with the values of the sweep.
void refuse_case(const Case &settings, const std::exception_ptr &error) {
  if (error)
    rethrow_with(error, sweep_remark(settings.sweep));
}

} // namespace

std::vector<PlannedCase> plan_study(const Study &study, const Communicator &communicator,
                                    Log &log) {
  const Log::Timer timer(log, "mesh");
  for (const std::string &note : study.notes)
    log.info(note);
  const double available = available_memory(communicator);
  std::map<std::string, std::shared_ptr<MeshedSurface>> surfaces;
  std::map<std::pair<std::string, MeshedSurface::MeshSize>, std::exception_ptr> failures;
  std::vector<PlannedCase> plan;
  for (const Case &settings : study.cases) {
    std::shared_ptr<MeshedSurface> &meshes = surfaces[settings.surface.identity];
    std::exception_ptr &failure =
        failures[{settings.surface.identity, settings.discretization.mesh_size}];
    if (!failure)
      failure = failure_of([&] {
        if (!meshes)
          meshes = std::make_shared<MeshedSurface>(settings.surface, communicator, log);
        const Activity activity(log, "meshing the surface");
        for (const Scheme &scheme : study.schemes)
          meshes->estimated_cells(scheme, settings.discretization.mesh_size);
      });
    PlannedCase &planned =
        plan.emplace_back(PlannedCase{settings, failure ? nullptr : meshes, failure});
    if (failure) {
      log.take_warnings(); // they must not pass for those of the next surface
      continue;
    }
    planned.settings.solver.memory_limit = settings.solver.memory_limit.value_or(available);
    refuse_case(settings, failure_of([&] {
                  check_reference_point(planned, log);
                  for (const Scheme &scheme : study.schemes)
                    check_scheme(planned, scheme);
                }));
  }
  if (std::none_of(plan.begin(), plan.end(),
                   [](const auto &planned) { return planned.meshes != nullptr; }))
    refuse_case(plan[0].settings, plan[0].failure);
  return plan;
}

void check_study(const Study &study, const Communicator &communicator, Log &log) {
  for (const PlannedCase &planned : plan_study(study, communicator, log)) {
    refuse_case(planned.settings, planned.failure);
    refuse_case(planned.settings, failure_of([&] { try_formulas(planned, communicator); }));
    const Surface &surface = planned.meshes->surface();
    log.info(concat("Surface: ", surface.pieces.size(), " piece(s), genus ", surface.genus(),
                    ", area ", std::setprecision(4), surface.area(), ", curvature up to ",
                    surface.max_curvature));
    for (const Scheme &scheme : study.schemes) {
      const double n_cells =
          planned.meshes->estimated_cells(scheme, planned.settings.discretization.mesh_size);
      log.info(concat("  ", describe_run(planned.settings, scheme), ": about ",
                      std::llround(n_cells), " cells, ",
                      std::llround(estimated_unknowns(scheme, n_cells)), " unknowns, ",
                      gibibytes(estimated_memory(costliest_scheme(scheme, planned.settings),
                                                 planned.settings, n_cells, communicator))));
    }
  }
  log.info("The input is valid.");
}

} // namespace surflow
