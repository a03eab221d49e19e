#include <surflow/adaptivity/run_size.h>
#include <surflow/adaptivity/run_solver.h>
#include <surflow/adaptivity/transfer.h>
#include <surflow/analysis/flow_integrals.h>
#include <surflow/base/activity.h>
#include <surflow/base/text.h>
#include <surflow/discretization/fields/field_coefficient.h>
#include <surflow/model/cell_contrast.h>
#include <surflow/model/formula_coefficient.h>
#include <surflow/model/scenario.h>
#include <surflow/system/steady_flow.h>

#include <numeric>

namespace surflow {

namespace {

/// The residual at which a solver's error is far below the error that is aimed at. It is relative
/// to the load, and a narrow load is far larger than the flow that it drives.
double needed_tolerance(const Case &settings, const Measures &measures) {
  const double aim = settings.discretization.accuracy
                         ? settings.discretization.accuracy->velocity
                         : measures.divergence_error / measures.velocity_gradient;
  const double speed_of_load =
      measures.unbalanced_speed * measures.unbalanced_force / measures.force;
  const double tolerance =
      1e-5 * aim * std::fmin(1, 10 * measures.norms.at("velocity_l2") / speed_of_load);
  return std::clamp(tolerance > 0 ? tolerance : 0, 1e-14, 1e-8);
}

/// The user's tolerance and limit are for the flow itself, whose solver error the estimate shows.
Case estimate_settings(Case settings, double tolerance) {
  settings.solver.tolerance = tolerance;
  settings.solver.max_iterations =
      std::max(settings.solver.max_iterations, SolverSettings().max_iterations);
  return settings;
}

/// Those whose integrals the flow depends on. A thin stiff fibre acts by the integral of its
/// viscosity, and a thin soft crack by that of the inverse.
std::vector<Coefficient> material_functions(const Model &model, const Surface &surface) {
  std::vector<Coefficient> functions;
  for (const auto &[term, name, coefficient] : model.entries) {
    if (term->is_material())
      functions.push_back(coefficient);
    if (const Coefficient::Origin &origin = coefficient.origin();
        term->sign == Sign::positive && Survey::is_needed(coefficient))
      functions.push_back(formula_coefficient({1 / origin.formulas[0]}, surface, origin));
  }
  // A peak does not show at rest if it multiplies the velocity, nor at all within an integral.
  if (model.feedback || (model.scenario && model.scenario->has_integrals))
    for (const Coefficient &shape : model.scenario->shapes(0))
      functions.push_back(shape);
  return functions;
}

/// The model with an exact velocity that lacks the rigid motions which the flow lacks.
Model comparable(Model model, const Discretization &discretization, const Flow &flow, Log &log) {
  if (!model.exact_velocity || flow.free_motions.empty())
    return model;
  const std::vector<double> amounts =
      parts_along(flow.free_motions, discretization, *model.exact_velocity);
  log.info(concat(
      "  Errors are measured without the exact velocity's rigid motions, whose L2 norm "
      "is ",
      std::sqrt(std::inner_product(amounts.begin(), amounts.end(), amounts.begin(), 0.0)), "."));
  model.exact_velocity =
      without_motions(*model.exact_velocity, discretization.mesh(), flow.free_motions, amounts);
  return model;
}

} // namespace

RunSolver::RunSolver(MeshedSurface &meshes, Case settings, const Scheme &scheme, Log &log)
    : meshes(meshes), settings(std::move(settings)), scheme(scheme),
      model(meshes.model_of(this->settings.problem, scheme.formulation)), log(log) {}

RunSolver::RunSolver(MeshedSurface &meshes, Case settings, const Scheme &scheme, Log &log,
                     Model model)
    : meshes(meshes), settings(std::move(settings)), scheme(scheme), model(std::move(model)),
      log(log) {}

std::shared_ptr<Mesh> RunSolver::first_mesh() const {
  const Log::Timer timer(log, "mesh");
  const Activity activity(log, "meshing");
  return meshes.mesh(scheme, settings.discretization.mesh_size);
}

KeptSetups::Setup RunSolver::setup_on(const std::shared_ptr<const Mesh> &mesh,
                                      unsigned degree) const {
  // Two set-ups with all their geometry take several times the memory of one solve.
  constexpr double room = 5;
  if (kept == nullptr ||
      room * static_cast<double>(mesh->n_global_cells()) > most_cells_for_estimate())
    return {meshes.discretize(mesh, degree, log)};
  KeptSetups::Setup setup = kept->of(meshes, mesh, degree);
  log.publish(setup.messages);
  // Newton's method has a workspace of its own.
  if (!model.is_linear())
    setup.workspace.reset();
  return setup;
}

Solution RunSolver::solve(const std::shared_ptr<const Mesh> &mesh, const Solution *earlier) const {
  const Log::Timer timer(log, "geometry");
  Log::Hold hold(log);
  const Activity activity(log, "solving");
  auto [discretization, workspace, messages] = setup_on(mesh, scheme.degree);
  const Model integrated = model.on(*discretization);
  Model on_mesh = with_limited_contrast(integrated, *discretization);
  if (earlier != nullptr)
    on_mesh.initial_velocity =
        value_coefficient(Transfer(*earlier->discretization, *discretization)(
                              earlier->flow.velocity, earlier->flow.velocity.space().element()),
                          "The last flow");
  Flow flow = solve_flow(scheme.formulation, *discretization, on_mesh, settings, log,
                         {force_is_mostly_gradient, nullptr, tolerance, workspace});
  const Log::Timer analysis_timer(log, "analysis");
  Measures measures =
      measure(*discretization,
              comparable(on_mesh.with_velocity(flow.velocity), *discretization, flow, log), flow);
  Model solved = integrated.with_velocity(flow.velocity);
  return {std::move(discretization), std::move(flow), std::move(solved), std::move(measures),
          hold.take()};
}

void RunSolver::estimate(const std::shared_ptr<const Mesh> &mesh, Solution &solution) {
  const Surveys &data = surveys();
  tolerance = needed_tolerance(settings, solution.measures);
  const Log::Timer timer(log, "estimate", Log::Timer::with_inner_steps);
  const Log::Hold hold(log);
  const Activity activity(log, "estimating the error");
  const auto [finer, workspace, messages] = setup_on(mesh, finer_scheme().degree);
  const Flow better =
      solve_flow(scheme.formulation, *finer, with_limited_contrast(model.on(*finer), *finer),
                 estimate_settings(settings, beside_rims(tolerance, model)), log,
                 {force_is_mostly_gradient, &solution.flow, 1, workspace});
  solution.estimate = estimate_error(solution.flow, solution.measures.norms.at("velocity_l2"),
                                     *finer, better, solution.model, data);
}

double RunSolver::most_cells_for_estimate() const {
  return most_cells(finer_scheme(), settings, meshes.communicator);
}

const Surveys &RunSolver::surveys() {
  if (!known_surveys) {
    std::vector<Coefficient> integrands;
    for (const auto &[name, formula] : settings.output.integrands)
      integrands.push_back(integrand_without_flow(name, formula, meshes.surface()));
    known_surveys.emplace(Surveys{
        survey_of(model.force), model.divergence ? survey_of(*model.divergence) : std::nullopt,
        surveys_of(integrands), surveys_of(material_functions(model, meshes.surface()))});
  }
  return *known_surveys;
}

std::vector<Survey> RunSolver::surveys_of(const std::vector<Coefficient> &functions) const {
  std::vector<Survey> made;
  for (const Coefficient &function : functions)
    if (const std::optional<Survey> survey = survey_of(function))
      made.push_back(*survey);
  return made;
}

std::optional<Survey> RunSolver::survey_of(const Coefficient &function) const {
  if (!Survey::is_needed(function))
    return {};
  const Log::Timer timer(log, "estimate");
  const Activity activity(log, "looking for narrow peaks");
  // On a fixed mesh, what lies hidden below this is for finer meshes to show.
  constexpr double without_accuracy = 1e-5;
  const std::optional<Accuracy> &accuracy = settings.discretization.accuracy;
  return Survey(function, meshes.surface(), meshes.coarse_quads({}),
                accuracy ? accuracy->velocity : without_accuracy, meshes.communicator,
                meshes.known_patches);
}

} // namespace surflow
