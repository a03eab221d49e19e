#include <surflow/adaptivity/run_size.h>
#include <surflow/analysis/flow_integrals.h>
#include <surflow/analysis/located_points.h>
#include <surflow/base/activity.h>
#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/mesh_generation/quad_map.h>
#include <surflow/model/scenario.h>
#include <surflow/model/signs.h>
#include <surflow/process/launch.h>
#include <surflow/process/memory.h>
#include <surflow/simulation/run_in_time.h>
#include <surflow/simulation/single_run.h>
#include <surflow/study/study_failures.h>
#include <surflow/study/study_plan.h>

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
  const bool needs_estimate = (accuracy && accuracy->is_requested && !settings.time) ||
                              settings.output.estimate_error == true;
  return needs_estimate && !settings.solver.count_only ? finer_scheme(scheme) : scheme;
}

void check_scheme(const PlannedCase &planned, const Scheme &scheme) {
  const Case &settings = planned.settings;
  if (!planned.meshes->surface().rims.empty() && !takes_rims(scheme))
    throw InputError(scheme.method == Method::sfem ? "Discretization/Formulation"
                                                   : "Discretization/Method",
                     concat("The mesh is open. ", rims_refusal));

  // This refuses the terms that the formulation cannot take.
  planned.meshes->model_of(settings.problem, scheme.formulation);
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
  for (const QuadMap &quad : quad_maps(mesh, surface))
    points.push_back(quad.at(0.37, 0.29));
  project_to_surface(surface, points);

  PointGroup samples;
  samples.position = pack_points(points);
  samples.weight.resize(samples.position.size());
  const Model model = planned.meshes->model_of(planned.settings.problem);
  std::vector functions{model.exact_velocity, model.exact_pressure, model.initial_velocity};
  for (const Model::Entry &entry : model.entries)
    functions.insert(functions.begin(), entry.value);
  for (const Species &species : model.species)
    functions.insert(functions.end(),
                     {species.initial_value, species.source_offset, species.exact_value});
  communicator.agree_on_errors([&] {
    for (const std::optional<Coefficient> &function : functions)
      if (function)
        function->evaluate(samples);
  });
}

/// Only the files show which data are vectors.
void check_use_of_data(const PlannedCase &planned) {
  const Surface &surface = planned.meshes->surface();
  if (surface.data.empty())
    return;
  planned.meshes->model_of(planned.settings.problem);
  for (const auto &[name, formula] : planned.settings.output.integrands)
    integrand_without_flow(name, formula, surface);
}

void check_signs(const Model &model, MeshedSurface &meshes) {
  const auto check = [&](const Coefficient &coefficient, Sign sign) {
    // Constants need no mesh.
    check_sign(coefficient, sign, meshes.surface(),
               coefficient.constant() ? QuadMesh() : meshes.coarse_quads({}));
  };
  for (const auto &[term, name, value] : model.entries)
    if (term->sign != Sign::any)
      check(value, term->sign);
  for (const Species &species : model.species)
    check(species.diffusivity, Sign::not_negative);
  for (const SpeciesEquation &species : model.scenario->equations.species)
    check(model.scenario->compiled(species.leading_coefficient()).at(model.state),
          Sign::not_negative);
}

/// At the start, and at later times if no species can change the answer.
void check_materials(const PlannedCase &planned) {
  const Model start = planned.meshes->model_of(planned.settings.problem);
  const Scenario &scenario = *start.scenario;
  const std::optional<TimeSettings> &time = planned.settings.time;
  check_signs(start, *planned.meshes);
  if (!time || !planned.settings.problem.species.empty())
    return;
  for (const double later : schedule_of(scenario, *planned.meshes, time->end).typical_times())
    try {
      check_signs(scenario.at({later}), *planned.meshes);
    } catch (const InputError &error) {
      throw InputError(error.entry, concat("At t = ", later, ": ", error.what()));
    }
}

/// Throws the error, if there is one, with the values of the sweep.
void refuse_case(const Case &settings, const std::exception_ptr &error) {
  if (error)
    rethrow_with(error, sweep_remark(settings.sweep));
}

/// Gives the case its meshes, or its failure. Cases of the same surface share them.
void find_surface(PlannedCase &planned, const std::vector<PlannedCase> &plan, const Study &study,
                  const Communicator &communicator, Log &log) {
  const Log::Timer timer(log, "mesh");
  const Case &settings = planned.settings;
  std::shared_ptr<MeshedSurface> meshes;
  for (const PlannedCase &other : plan)
    if (other.settings.surface.identity == settings.surface.identity && other.meshes)
      meshes = other.meshes;
  planned.failure = failure_of([&] {
    if (!meshes)
      meshes = std::make_shared<MeshedSurface>(settings.surface, communicator, log);
    const Activity activity(log, "meshing the surface");
    for (const Scheme &scheme : study.schemes)
      meshes->estimated_cells(scheme, settings.discretization.mesh_size);
    planned.meshes = meshes;
  });
  log.take_warnings(); // those of a failure must not pass for those of the next surface
}

std::exception_ptr fault_of(const PlannedCase &planned, const Study &study, Log &log) {
  return failure_of([&] {
    check_reference_point(planned, log);
    require_near(planned.meshes->surface(), planned.settings.output.probes, "Output/Probes");
    check_use_of_data(planned);
    check_materials(planned);
    for (const Scheme &scheme : study.schemes)
      check_scheme(planned, scheme);
  });
}

/// Later cases of the same surface and mesh size need not find it, or fail to, again.
void pass_on(const PlannedCase &planned, std::vector<PlannedCase> &plan) {
  for (PlannedCase &other : plan)
    if (&other > &planned && other.is_pending() &&
        other.settings.surface.identity == planned.settings.surface.identity &&
        other.settings.discretization.mesh_size == planned.settings.discretization.mesh_size) {
      other.meshes = planned.meshes;
      other.failure = planned.failure;
    }
}

} // namespace

std::vector<PlannedCase> plan_study(const Study &study, const Communicator &communicator, Log &log,
                                    const PlannedCase &known) {
  check_launch();
  for (const std::string &note : study.notes)
    log.info(note);
  const double available = available_memory(communicator);
  std::vector<PlannedCase> plan;
  for (Case settings : study.cases) {
    settings.solver.memory_limit = settings.solver.memory_limit.value_or(available);
    plan.push_back({std::move(settings), nullptr});
  }
  bool has_sound_surface = false;
  for (PlannedCase &planned : plan) {
    if (planned.is_pending() && (planned.settings.surface.level_set || !has_sound_surface)) {
      find_surface(planned, known.meshes ? std::vector{known} : plan, study, communicator, log);
      pass_on(planned, plan);
    }
    if (planned.meshes)
      refuse_case(planned.settings, fault_of(planned, study, log));
    has_sound_surface = has_sound_surface || planned.meshes;
  }
  if (!has_sound_surface)
    refuse_case(plan[0].settings, plan[0].failure);
  return plan;
}

void complete_case(PlannedCase &planned, std::vector<PlannedCase> &plan, const Study &study,
                   const Communicator &communicator, Log &log) {
  find_surface(planned, plan, study, communicator, log);
  pass_on(planned, plan);
  for (PlannedCase &other : plan)
    if (planned.meshes && other.meshes == planned.meshes)
      other.failure = fault_of(other, study, log);
}

void check_study(const Study &study, const Communicator &communicator, Log &log) {
  std::vector<PlannedCase> plan = plan_study(study, communicator, log);
  for (PlannedCase &planned : plan) {
    if (planned.is_pending())
      complete_case(planned, plan, study, communicator, log);
    refuse_case(planned.settings, planned.failure);
    refuse_case(planned.settings, failure_of([&] { try_formulas(planned, communicator); }));
    const Surface &surface = planned.meshes->surface();
    log.info(concat("Surface: ", surface.pieces.size(), " piece(s), genus ", surface.genus(),
                    surface.rims.empty() ? "" : ", " + counted(surface.n_rims(), "rim"), ", area ",
                    std::setprecision(4), surface.area(), ", curvature up to ",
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
