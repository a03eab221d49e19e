#include <surflow/adaptivity/adaptive_solve.h>
#include <surflow/adaptivity/mesh_in_time.h>
#include <surflow/adaptivity/narrow_features.h>
#include <surflow/adaptivity/run_size.h>
#include <surflow/evolution/typical_sizes.h>

namespace surflow {

namespace {

/// Errors grow as a run goes, so the flows that its forces drive get this share of the accuracy.
constexpr double margin = 0.2;
class MeshChoice {
public:
  MeshChoice(RunSolver &solver, const Scheme &scheme, Adaptor &adaptor, const Schedule &schedule,
             const Accuracy &accuracy)
      : solver(solver), scheme(scheme), adaptor(adaptor), scenario(*solver.model.scenario),
        schedule(schedule), times(schedule.typical_times()),
        end(solver.settings.time.value_or(TimeSettings()).end), accuracy(accuracy) {}

  void run() {
    resolve_features(adaptor, {{}, {}, {}, surveys_in_time(solver, times, Shapes::lasting)},
                     accuracy.velocity);
    resolve_integrands();
    resolve_barriers();
    resolve_rims();
    resolve_forces();
  }

private:
  std::unique_ptr<Discretization> discretize() const {
    Log unheard;
    return solver.meshes.discretize(adaptor.shared_mesh(), scheme.degree, unheard);
  }

  /// In a flow, the small cells along a jump would shorten all steps.
  void resolve_integrands() {
    if (solver.settings.output.integrands.empty())
      return;
    constexpr double beside_flow = 5;
    const bool has_flow = typical_sizes(*discretize(), scenario, schedule, end)[0] > 0 ||
                          scenario.equations.initial_velocity;
    resolve_features(adaptor, {{}, {}, solver.surveys().integrands},
                     (has_flow ? beside_flow : 1) *
                         solver.settings.discretization.accuracy.value_or(accuracy).velocity);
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
        if (!adaptor.refine(
                cells_too_large_at_rims(*discretize(), scenario, species, times, accuracy.velocity),
                adaptor.room() / 4))
          break;
  }

  /// By the steady flows that they would drive. Within the run, inertia resists like a friction.
  void resolve_forces() {
    std::vector<std::pair<double, Model>> moments;
    double fastest = 0;
    {
      const std::unique_ptr<Discretization> discretization = discretize();
      if (const Model start = scenario.at({}); start.initial_velocity)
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
    RunSolver steady(solver.meshes, settings, scheme, unheard, std::move(model));
    // The estimate's system has about twice the unknowns.
    std::shared_ptr<Mesh> mesh = adaptor.shared_mesh();
    solve_to_accuracy(steady, {allowed, accuracy.is_requested}, mesh,
                      2 * estimated_unknowns(scheme, adaptor.budget));
    adaptor.replace(mesh);
  }

  RunSolver &solver;
  Scheme scheme;
  Adaptor &adaptor;
  const Scenario &scenario;
  const Schedule &schedule;
  std::vector<double> times;
  double end;
  Accuracy accuracy;
};

} // namespace

void resolve_lasting_formulas(RunSolver &solver, unsigned degree, Adaptor &adaptor,
                              const Schedule &schedule, const Accuracy &accuracy) {
  MeshChoice(solver, with_degree(solver.scheme, degree), adaptor, schedule, accuracy).run();
}

void resolve_initial_formulas(const RunSolver &solver, Adaptor &adaptor, const Accuracy &accuracy) {
  // These cells are soon joined again, and the estimate has the errors of two rules.
  constexpr double share_of_accuracy = 0.3;
  resolve_features(adaptor, {{}, {}, {}, surveys_in_time(solver, {0}, Shapes::initial)},
                   share_of_accuracy * accuracy.velocity);
}

} // namespace surflow
