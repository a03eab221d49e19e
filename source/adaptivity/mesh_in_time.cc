#include <surflow/adaptivity/adaptive_solve.h>
#include <surflow/adaptivity/mesh_in_time.h>
#include <surflow/adaptivity/narrow_features.h>
#include <surflow/adaptivity/run_size.h>
#include <surflow/analysis/marking.h>
#include <surflow/base/activity.h>
#include <surflow/evolution/typical_sizes.h>
#include <surflow/formulation/projection.h>

#include <iomanip>
#include <numeric>

namespace surflow {

namespace {

/// Errors grow as a run goes, so its start gets this share of the accuracy.
constexpr double margin = 0.2;
/// Every unknown costs in every step, so a default run has no more than these.
constexpr double default_unknowns = 4e5;
/// Fewer save little time, and leave a pattern no room to sharpen.
constexpr double fewest_unknowns = 1.5e4;

/// A function that the mesh should represent, with one component or three.
struct Wanted {
  Coefficient function;
  unsigned degree;
  /// In L², relative to the function.
  double error;
};

Coefficient component_of(const Coefficient &function, unsigned c) {
  const auto values = [function, c](const PointGroup &group) {
    const std::vector<Pack> all = function.evaluate(group);
    const Pack *first = &all[std::size_t{c} * group.size()];
    return std::vector<Pack>(first, first + group.size());
  };
  return {1, function.geometry(), values, {function.origin().entry, function.origin().name}};
}

/// Adds, for each cell, the square of the projection's error over that of the wanted one.
void add_errors(const Discretization &discretization, const Wanted &wanted, const Log &log,
                std::vector<double> &squares) {
  const double allowed = std::pow(wanted.error, 2) * squared_norm(discretization, wanted.function);
  Projection projection(discretization, wanted.degree);
  for (unsigned c = 0; c < wanted.function.n_components() && allowed > 0; ++c) {
    const Coefficient function = component_of(wanted.function, c);
    const NodalField field(discretization.space(scalar_element(wanted.degree)),
                           Vector(projection.of(function, log, 1e-3 * wanted.error)));
    visit_points(discretization, wanted.degree, function.geometry(), {field},
                 [&](const PointGroup &group, const Jet *jets) {
                   const std::vector<Pack> values = function.evaluate(group);
                   Pack sum{};
                   for (unsigned q = 0; q < group.size(); ++q)
                     sum += group.weight[q] * (jets[q].value - values[q]) *
                            (jets[q].value - values[q]);
                   for (unsigned lane = 0; lane < lanes; ++lane)
                     squares[group.cell[lane]] += sum[lane] / allowed;
                 });
  }
}

class MeshChoice {
public:
  MeshChoice(RunSolver &solver, const Scenario &scenario, const Schedule &schedule, double end,
             const Accuracy &accuracy)
      : solver(solver), scenario(scenario), times(schedule.typical_times()), end(end),
        accuracy(accuracy), start(scenario.at({})),
        carries(start.density > 0 || !start.species.empty()),
        cells_per_unknown(1 / estimated_unknowns(solver.scheme, 1)),
        adaptor(solver, mesh, cell_budget(solver, solver.scheme, accuracy, default_unknowns)) {}

  ChosenMesh run() {
    while (carries && adaptor.n_cells() < fewest_unknowns * cells_per_unknown && split_largest())
      ;
    resolve_start();
    resolve_barriers();
    resolve_rims();
    resolve_forces();
    return {mesh, shortfall};
  }

private:
  /// The flow may carry a feature anywhere, so the cells are alike as far as that is affordable.
  bool split_largest() {
    const double affordable = 4 * default_unknowns * cells_per_unknown;
    const double most_marked = adaptor.even_room(std::min(1.0, affordable / adaptor.budget));
    std::vector<bool> marked(mesh->n_cells(), false);
    mark_largest_cells(*mesh, most_marked, marked);
    return adaptor.refine(marked, most_marked);
  }

  std::vector<Wanted> wanted_functions() const {
    const unsigned k = solver.scheme.degree;
    std::vector<Wanted> all;
    if (start.initial_velocity)
      all.push_back({*start.initial_velocity, k, margin * accuracy.velocity});
    for (const Species &species : start.species)
      all.push_back({species.initial_value, k + 1, margin * accuracy.velocity});
    // Diffusion and time smooth what a source makes.
    for (const double time : times)
      for (const Species &species : scenario.at({time}).species)
        if (!species.source_offset.constant() && is_notable(species))
          all.push_back({species.source_offset, k + 1, 10 * accuracy.velocity});
    all.erase(std::remove_if(all.begin(), all.end(),
                             [](const Wanted &one) { return one.function.constant(); }),
              all.end());
    return all;
  }

  /// A source that an exact value gives may be mere round-off.
  bool is_notable(const Species &species) const {
    const std::unique_ptr<Discretization> discretization = discretize();
    return end * end * squared_norm(*discretization, species.source_offset) >
           std::pow(accuracy.velocity, 2) * squared_norm(*discretization, species.initial_value);
  }

  std::unique_ptr<Discretization> discretize() const {
    Log unheard;
    return solver.meshes.discretize(mesh, solver.scheme.degree, unheard);
  }

  void resolve_start() {
    const std::vector<Wanted> wanted = wanted_functions();
    refine_for(wanted);
    // A peak may have lain between all points so far.
    Surveys surveys{{}, {}, {}, surveys_in_time(solver, scenario, times)};
    if (start.initial_velocity)
      if (const std::optional<Survey> survey = solver.survey_of(*start.initial_velocity))
        surveys.integrands.push_back(*survey);
    const double before = adaptor.n_cells();
    resolve_features(adaptor, surveys, std::max(accuracy.velocity, has_jump ? 0.01 : 0));
    if (adaptor.n_cells() > before && !has_jump)
      refine_for(wanted);
  }

  void resolve_barriers() {
    for (const Species &species : scenario.at({times.back()}).species)
      while (Survey::is_needed(species.diffusivity)) {
        const LeakyCells leaky(*discretize(), species.diffusivity);
        if (leaky.share < 10 * accuracy.velocity || !adaptor.refine(leaky.marked, adaptor.room()))
          break;
      }
  }

  void resolve_rims() {
    for (const SpeciesEquation &species : scenario.equations.species)
      while (!species.rim_values.empty() || !species.rim_fluxes.empty())
        if (!adaptor.refine(cells_too_large_at_rims(*discretize(), scenario, species, times, end,
                                                    accuracy.velocity),
                            adaptor.room() / 4))
          break;
  }

  void refine_for(const std::vector<Wanted> &wanted) {
    for (double last_excess = HUGE_VAL; !wanted.empty();) {
      std::vector<double> squares(mesh->n_cells(), 0);
      {
        const std::unique_ptr<Discretization> discretization = discretize();
        for (const Wanted &one : wanted)
          add_errors(*discretization, one, solver.log, squares);
      }
      const double excess =
          std::sqrt(mesh->communicator.sum(std::accumulate(squares.begin(), squares.end(), 0.0)));
      const double error = excess * margin * accuracy.velocity;
      // No mesh resolves a jump. If diffusion does not smooth it, the run itself will warn.
      has_jump = excess > last_excess / 2 && error < 0.1;
      if (excess <= 1 || has_jump)
        return;
      last_excess = excess;
      if (split_largest())
        continue;
      last_excess = HUGE_VAL;
      if (!adaptor.is_full() &&
          adaptor.refine(cells_to_split(*mesh, squares, solver.scheme.degree + 1, adaptor.room()),
                         adaptor.room()))
        continue;
      if (error > accuracy.velocity)
        shortfall = concat("The accuracy ", accuracy.velocity,
                           " was not reached for the start or a source, whose relative error is "
                           "about ",
                           std::setprecision(2), error, ": ",
                           accuracy.is_requested
                               ? "a finer mesh does not fit in memory."
                               : "a default run stops at this size. Set Discretization/Accuracy "
                                 "to go further.");
      return;
    }
  }

  /// By the steady flows that they would drive. Within the run, inertia resists like a friction.
  void resolve_forces() {
    std::vector<std::pair<double, Model>> moments;
    double fastest = 0;
    {
      const std::unique_ptr<Discretization> discretization = discretize();
      if (start.initial_velocity)
        fastest = std::sqrt(squared_norm(*discretization, *start.initial_velocity));
      for (const double time : times) {
        const Model model = scenario.at({time});
        moments.emplace_back(driven_speed(*discretization, model, end), model);
        fastest = std::max(fastest, moments.back().first);
      }
    }
    for (auto &[speed, model] : moments) {
      // The quadrature may have missed all of a narrow force.
      const bool may_be_narrow =
          Survey::is_needed(model.force) || Survey::is_needed(model.stress.value_or(0));
      const double allowed =
          margin * accuracy.velocity * (may_be_narrow || speed == 0 ? 1 : fastest / speed);
      if (allowed < 0.3 && (speed > 0 || may_be_narrow))
        resolve_steady(std::move(model), allowed);
    }
  }

  void resolve_steady(Model model, double allowed) {
    model.friction = model.friction.scaled(1, model.density / end);
    model.density = 0;
    model.scenario.reset();
    if (const std::optional<Model::Feedback> feedback = std::exchange(model.feedback, {}))
      model.friction = model.friction.scaled(1, mean_value(*discretize(), feedback->resistance));
    model.exact_velocity.reset();
    model.exact_pressure.reset();
    Case settings = solver.settings;
    settings.time.reset();
    settings.discretization.accuracy = {allowed, accuracy.is_requested};
    settings.solver.type = SolverType::automatic;
    Log unheard;
    RunSolver steady(solver.meshes, settings, solver.scheme, unheard, std::move(model));
    // The estimate's system has about twice the unknowns.
    const AdaptiveSolution found =
        solve_to_accuracy(steady, {allowed, accuracy.is_requested}, mesh, 2 * default_unknowns);
    const std::optional<ErrorEstimate> &estimate = found.best.estimate;
    const double speed = found.best.measures.norms.at("velocity_l2");
    // A force that drives nothing has no relative error.
    if (found.shortfall && estimate && estimate->velocity > allowed / margin * speed &&
        estimate->velocity < speed / 2)
      shortfall =
          concat("The mesh misses the accuracy ", accuracy.velocity,
                 " for the flow that the forces drive, whose relative error is about ",
                 std::setprecision(2), estimate->velocity / speed, ".",
                 accuracy.is_requested ? "" : " Set Discretization/Accuracy to go further.");
  }

  RunSolver &solver;
  const Scenario &scenario;
  std::vector<double> times;
  double end;
  Accuracy accuracy;
  Model start;
  /// Whether the flow takes anything along.
  bool carries;
  double cells_per_unknown;
  std::shared_ptr<Mesh> mesh;
  Adaptor adaptor;
  bool has_jump = false;
  std::optional<std::string> shortfall;
};

} // namespace

ChosenMesh mesh_in_time(RunSolver &solver, const Scenario &scenario, const Schedule &schedule,
                        double end, const Accuracy &accuracy) {
  const Log::Timer timer(solver.log, "estimate", Log::Timer::with_inner_steps);
  const Activity activity(solver.log, "choosing a mesh for the start and the forces");
  return MeshChoice(solver, scenario, schedule, end, accuracy).run();
}

} // namespace surflow
