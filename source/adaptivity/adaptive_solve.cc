#include <surflow/adaptivity/adaptive_solve.h>
#include <surflow/analysis/force_curl.h>
#include <surflow/analysis/marking.h>
#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/model/cell_contrast.h>
#include <surflow/system/steady_flow.h>

#include "accuracy_check.h"

namespace surflow {

namespace {

/// It ends if this many cycles do not halve the error.
constexpr std::size_t patience = 4;

class AdaptiveLoop {
public:
  AdaptiveLoop(RunSolver &solver, const Accuracy &accuracy, std::shared_ptr<Mesh> &mesh,
               double default_unknowns)
      : solver(solver), accuracy(accuracy), cells_in_memory(solver.most_cells_for_estimate()),
        adaptor(solver, mesh,
                cell_budget(solver, solver.finer_scheme(), accuracy, default_unknowns)) {}

  AdaptiveSolution run() {
    if (adaptor.n_cells() > cells_in_memory)
      return {solver.solve(adaptor.shared_mesh()), 1,
              "The error is unknown, because its estimate does not fit in memory."};
    resolve_features(adaptor, solver.surveys(), accuracy.velocity);
    resolve_rim_data();
    solve_first();
    // Taylor-Hood's velocity has an error in proportion to the pressure's.
    const Measures &first = solution->measures;
    if (could_separate_gradient() && first.norms.at("pressure_l2") > 3 * first.viscous_gradient) {
      solver.force_is_mostly_gradient = true;
      solve();
    } else {
      estimate();
    }
    std::optional<std::string> obstacle;
    while (cycles.back().excess > 1 && !obstacle)
      obstacle = refine_and_solve();
    if (!obstacle && lacks_curl)
      solver.log.warn("no-flow",
                      "The force is a gradient, so the pressure balances it and nothing flows. The "
                      "velocity that is reported is only the error of the discretization.");
    if (!obstacle)
      return {std::move(*solution), n_cycles()};
    return_to_best();
    const std::string text = shortfall(*obstacle);
    return {std::move(*solution), n_cycles(), text};
  }

  /// Goes on from a solution that has the accuracy. That of a finer mesh replaces it if it has too.
  void separate_vortices(AdaptiveSolution &found) {
    // The finest cells then tell centres apart that are about a 25th of the surface's size apart.
    constexpr unsigned most_passes = 4;
    for (unsigned pass = 0;; ++pass) {
      const std::vector<bool> marked = look_for_vortices(found.best);
      if (pass == most_passes)
        return;
      const std::vector<CellKey> splits = adaptor.mesh().splits();
      try {
        // The solution and the next one are in memory together.
        if (!adaptor.refine(marked, adaptor.room(0.5) / 2))
          return;
        solver.log.info("  Refining to tell vortices apart.");
        solve();
      } catch (const ComputationError &) {
        solution.reset();
      }
      if (!solution || cycles.back().excess > 1)
        return adaptor.rebuild(splits);
      found = {std::move(*solution), n_cycles()};
    }
  }

private:
  struct Cycle {
    double excess;
    std::vector<CellKey> splits;
  };

  AccuracyCheck check_accuracy() const {
    const Surface &surface = solver.meshes.surface();
    AccuracyCheck check(*solution, accuracy,
                        lacks_curl && surface.genus() == 0 && surface.n_rims() <= 1);
    // A continuous pressure comes only slowly to one that jumps.
    if (pressure_may_jump(solver.model))
      check.excuse_pressure();
    return check;
  }
  unsigned n_cycles() const { return cycles.size(); }

  /// Notes them in the solution, and returns the cells in which they are blurred.
  std::vector<bool> look_for_vortices(Solution &of) const {
    const Log::Timer timer(solver.log, "analysis");
    if (!velocity_is_resolved(*of.discretization, of.model, of.measures, of.estimate))
      return {};
    Vortices vortices = find_vortices(*of.discretization, of.flow, of.measures, of.estimate);
    of.vortices = std::move(vortices.centers);
    return std::move(vortices.blurred_cells);
  }

  void resolve_rim_data() {
    const std::vector<Boundary> &boundaries = solver.model.boundaries;
    if (std::none_of(boundaries.begin(), boundaries.end(), [](const Boundary &boundary) {
          return Survey::is_needed(boundary.velocity) || Survey::is_needed(boundary.traction);
        }))
      return;
    const auto marks = [&] {
      Log unheard;
      const std::unique_ptr<Discretization> discretization =
          solver.meshes.discretize(adaptor.shared_mesh(), solver.scheme.degree, unheard);
      std::vector<bool> marked(adaptor.mesh().n_cells(), false);
      for (const auto member : {&Boundary::velocity, &Boundary::traction}) {
        std::map<unsigned, Coefficient> by_rim;
        for (const Boundary &boundary : boundaries)
          by_rim.emplace(by_rim.size(), boundary.*member);
        mark_missed_rim_data(*discretization, by_rim, accuracy.velocity, marked);
      }
      return marked;
    };
    // The cycles that follow need most of the budget.
    while (adaptor.refine(marks(), adaptor.room() / 4))
      ;
  }

  /// A steady flow with inertia may need a finer mesh to exist at all.
  void solve_first() {
    for (double reached = 0; !solution;)
      try {
        solution.emplace(solver.solve(adaptor.shared_mesh()));
      } catch (const NoSteadyFlow &end) {
        const std::vector<bool> all(adaptor.mesh().n_cells(), true);
        // It goes on while each mesh gets a tenth further, and leaves most of the budget.
        if (end.share < 1.1 * reached || !adaptor.refine(all, adaptor.room(0.2)))
          throw;
        reached = end.share;
        solver.log.info("  No steady flow on this mesh. Trying a finer one.");
      }
  }

  bool could_separate_gradient() const {
    const Measures &measures = solution->measures;
    return solver.scheme.formulation == Formulation::taylor_hood &&
           !solver.model.dilational_viscosity && !solver.force_is_mostly_gradient &&
           measures.unbalanced_force < 0.8 * measures.force;
  }

  void solve() {
    solution.reset();
    solution.emplace(solver.solve(adaptor.shared_mesh()));
    estimate();
  }

  void estimate() {
    solver.estimate(adaptor.shared_mesh(), *solution);
    lacks_curl = is_unresolved() && solver.model.keeps_momentum() &&
                 !solver.model.is_driven_at_rims() && !solver.model.feedback &&
                 is_free_of_curl(solution->model, *solution->discretization);
    const AccuracyCheck check = check_accuracy();
    cycles.push_back({check.excess(), adaptor.mesh().splits()});
    solver.log.info(concat(
        "  Cycle ", cycles.size(), ": ",
        system_size(solver.scheme.formulation, adaptor.mesh(), solver.scheme.degree).unknowns,
        " unknowns, ", check.describe()));
  }

  /// Returns what stands in the way, if there is no point in going on.
  std::optional<std::string> refine_and_solve() {
    if (seems_at_rest())
      return "the pressure balances nearly all of the force";
    if (cycles.size() > patience &&
        cycles.back().excess > cycles[cycles.size() - 1 - patience].excess / 2)
      return "refining no longer helps, as with a singular force or at round-off";

    if (adaptor.is_full())
      return adaptor.budget < cells_in_memory
                 ? "a default run stops at this size. Set Discretization/Accuracy to go further"
                 : "a finer mesh does not fit in memory. A higher Degree may need fewer unknowns";
    AccuracyCheck check = check_accuracy();
    // A potential has two degrees more than the pressure, whose error may then need no refinement.
    const bool starts_to_separate = check.is_limited_by_pressure() && could_separate_gradient();
    if (starts_to_separate) {
      solver.force_is_mostly_gradient = true;
      check.excuse_pressure();
    }
    std::vector<bool> marked(adaptor.mesh().n_cells(), false);
    if (check.excess() > 1)
      marked =
          cells_to_split(adaptor.mesh(), check.squares(), solver.scheme.degree, adaptor.room());
    if (suspects_large_cells())
      mark_largest_cells(adaptor.mesh(), adaptor.room(), marked);
    if (adaptor.count_splittable(marked) == 0 && !starts_to_separate)
      return "the cells cannot be made smaller, as a singular force would need";

    // Newton's method goes on from the last flow, and so stays on its branch. Without friction,
    // that would pass on the error of its angular momentum.
    std::optional<Solution> earlier = std::exchange(solution, std::nullopt);
    if (solver.model.is_linear() || (solver.model.density > 0 && solver.model.friction.is_zero()))
      earlier.reset();
    try {
      adaptor.refine(marked);
      solution.emplace(solver.solve(adaptor.shared_mesh(), earlier ? &*earlier : nullptr));
      earlier.reset();
      estimate();
    } catch (const ComputationError &error) {
      const std::string cause = error.what();
      solution.reset();
      return "the next mesh failed. " + cause.substr(0, cause.find(".\n"));
    }
    return {};
  }

  /// A smooth error is blamed on the cells with most energy, and the geometry of the largest cells
  /// may have made it instead. So these are split once when refinement stalls, and again only if
  /// that helped.
  bool suspects_large_cells() {
    const std::size_t n = cycles.size();
    const bool stalls = n > 1 && cycles[n - 1].excess > 0.8 * cycles[n - 2].excess;
    if (!stalls || cycles.back().excess > excess_before_large_cells / 2 || is_unresolved())
      return false;
    excess_before_large_cells = cycles.back().excess;
    return true;
  }

  bool is_unresolved() const {
    return solution->estimate->velocity > solution->measures.norms.at("velocity_l2") / 2;
  }

  /// Where the force's formulas cannot prove it, rest is told from a weak flow down to a share of
  /// what the force would drive if the pressure did not balance it.
  bool seems_at_rest() const {
    if (lacks_curl)
      return !check_accuracy().is_limited_by_pressure();
    const Measures &measures = solution->measures;
    const double share = std::max(1e-10, 1e-4 * accuracy.velocity);
    return is_unresolved() && measures.norms.at("velocity_l2") < share * measures.unbalanced_speed;
  }

  void return_to_best() {
    const Cycle best =
        *std::min_element(cycles.begin(), cycles.end(),
                          [](const Cycle &a, const Cycle &b) { return a.excess < b.excess; });
    // A finer mesh is the better one unless it is clearly worse.
    if (solution && cycles.back().excess < 2 * best.excess)
      return;
    solution.reset();
    adaptor.rebuild(best.splits);
    solve();
  }

  std::string shortfall(const std::string &obstacle) const {
    const AccuracyCheck check = check_accuracy();
    const ErrorSite site =
        worst_site(adaptor.mesh(), check.squares(), solver.meshes.surface().size() / 5);
    return concat("The accuracy ", accuracy.velocity, " was not reached: ", check.describe(),
                  ". The error is largest near ", to_string(site.position), ", where ",
                  std::lround(100 * site.share),
                  "% of its square lies. Refinement stopped because ", obstacle, ".");
  }

  RunSolver &solver;
  Accuracy accuracy;
  double cells_in_memory;
  Adaptor adaptor;
  std::optional<Solution> solution;
  /// The solution's velocity is no larger than its error, and the force has no curl.
  bool lacks_curl = false;
  std::vector<Cycle> cycles;
  double excess_before_large_cells = HUGE_VAL;
};

} // namespace

AdaptiveSolution solve_to_accuracy(RunSolver &solver, const Accuracy &accuracy,
                                   std::shared_ptr<Mesh> &mesh, double default_unknowns) {
  return AdaptiveLoop(solver, accuracy, mesh, default_unknowns).run();
}

AdaptiveSolution solve_to_accuracy_with_vortices(RunSolver &solver, const Accuracy &accuracy,
                                                 std::shared_ptr<Mesh> &mesh) {
  AdaptiveLoop loop(solver, accuracy, mesh, unknowns_by_default);
  AdaptiveSolution found = loop.run();
  if (!found.shortfall)
    loop.separate_vortices(found);
  return found;
}

/// A few cells too many cost less than one more cycle.
void resolve_features(Adaptor &adaptor, const Surveys &surveys, double accuracy) {
  if (surveys.empty())
    return;
  // Along a jump each pass doubles the mesh, so there the estimate must take over early. Around
  // a peak, the passes are small.
  const auto affordable = [&](double wanted) {
    return adaptor.room(0.125) > 0 ? wanted : std::min(wanted, adaptor.room(0.5) / 4);
  };
  while (adaptor.refine(cells_that_miss_data(adaptor.mesh(), surveys, accuracy),
                        affordable(adaptor.n_cells())))
    ;
  const double few = std::max(100.0, 0.03 * adaptor.n_cells());
  while (adaptor.refine(cells_that_hide_peaks(adaptor.mesh(), surveys), affordable(few)))
    ;
}

} // namespace surflow
