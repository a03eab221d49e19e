#include <surflow/analysis/marking.h>
#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/driver/adaptive_solve.h>
#include <surflow/driver/memory.h>

#include <iomanip>

namespace surflow {

namespace {

/// What the estimate's system may grow to, unless the user asked for the accuracy.
constexpr double default_unknowns = 2.5e6;
/// Refinement aims at this share of the error that is allowed, so that one cycle is seldom short.
constexpr double margin = 0.7;
/// It ends if this many cycles do not halve the error.
constexpr std::size_t patience = 4;
/// Relative to the surface's box. An octree has no smaller cubes.
constexpr double smallest_cell = 1e-5;

/// A solution's errors, beside those that the accuracy allows.
class Verdict {
public:
  Verdict(const Solution &solution, const Accuracy &accuracy)
      : estimate(*solution.estimate), speed(solution.measures.norms.at("velocity_l2")),
        velocity(ratio(estimate.velocity, accuracy.velocity * speed)),
        pressure(
            ratio(estimate.pressure, 10 * accuracy.velocity * pressure_scale(solution.measures))) {}

  /// At most 1 if the accuracy is reached.
  double excess() const { return std::max(velocity, pressure); }

  /// Of each cell, in units of the square that refinement aims at.
  std::vector<double> squares() const {
    // An error that is small enough already needs no margin.
    const auto weight = [](double error) { return std::pow(error > 1 ? error / margin : 0, 2); };
    std::vector<double> result;
    result.reserve(estimate.cells.size());
    for (const ErrorEstimate::Cell &cell : estimate.cells)
      result.push_back(weight(velocity) * cell.velocity_share +
                       weight(pressure) * cell.pressure_share);
    return result;
  }

  std::string describe() const {
    const std::string of_velocity = estimate.velocity >= speed
                                        ? "the velocity's error is as large as the velocity"
                                        : concat("the velocity's relative error is about ",
                                                 std::setprecision(2), estimate.velocity / speed);
    return pressure <= std::max(1.0, velocity)
               ? of_velocity
               : concat(of_velocity, ", and the pressure's is ", std::setprecision(2), pressure,
                        " times too large");
  }

private:
  static double ratio(double error, double allowed) {
    constexpr double unresolved = 1e12;
    return error > 0 ? std::min(error / allowed, unresolved) : 0;
  }

  /// A pressure far below the viscous stress is not worth resolving, nor one that a fast rotation
  /// leaves of the geometry's error.
  static double pressure_scale(const Measures &measures) {
    return std::max({measures.norms.at("pressure_l2"), 0.5 * measures.viscous_stress,
                     0.02 * measures.viscous_gradient});
  }

  const ErrorEstimate &estimate;
  double speed;
  double velocity;
  double pressure;
};

/// A mesh that remembers how it was refined, so that it can go back.
class RefinedMesh {
public:
  explicit RefinedMesh(const RunSolver &solver) : solver(solver), mesh(solver.first_mesh()) {}

  const std::shared_ptr<Mesh> &get() const { return mesh; }
  std::size_t n_passes() const { return passes.size(); }

  /// Leaves out the cells that are too small to split, and returns whether any is left.
  bool can_split(std::vector<bool> &marked) const {
    const double smallest = smallest_cell * solver.meshes.surface().box.diameter();
    for (unsigned cell = 0; cell < marked.size(); ++cell)
      marked[cell] = marked[cell] && mesh->size_of(cell) > smallest;
    return mesh->communicator.any(std::count(marked.begin(), marked.end(), true) > 0);
  }

  void split(const std::vector<bool> &marked) {
    const Log::Timer timer(solver.log, "mesh");
    passes.push_back(marked);
    mesh->refine(marked);
  }

  void go_back_to(std::size_t n_passes) {
    passes.resize(n_passes);
    mesh = solver.first_mesh();
    for (const std::vector<bool> &marked : std::exchange(passes, {}))
      split(marked);
  }

private:
  const RunSolver &solver;
  std::shared_ptr<Mesh> mesh;
  std::vector<std::vector<bool>> passes;
};

class AdaptiveLoop {
public:
  AdaptiveLoop(RunSolver &solver, const Accuracy &accuracy)
      : solver(solver), accuracy(accuracy), mesh(solver),
        cells_in_memory(solver.most_cells_for_estimate()),
        most_cells(
            accuracy.is_requested
                ? cells_in_memory
                : std::min(cells_in_memory,
                           default_unknowns / estimated_unknowns(solver.finer_scheme(), 1))) {}

  AdaptiveSolution run() {
    if (n_cells() > cells_in_memory)
      return {solver.solve(mesh.get()), 1,
              "The error is unknown, because its estimate does not fit in memory."};
    resolve_data();
    solve();
    if (cycles.back().excess > 1 && suffers_from_pressure()) {
      solver.settings.discretization.separates_gradient = true;
      solve();
    }
    std::optional<std::string> obstacle;
    while (cycles.back().excess > 1 && !obstacle)
      obstacle = refine_and_solve();
    if (!obstacle)
      return {std::move(*solution), n_cycles()};
    return_to_best();
    const std::string text = shortfall(*obstacle);
    return {std::move(*solution), n_cycles(), text};
  }

private:
  struct Cycle {
    double excess;
    std::size_t n_passes;
  };

  double n_cells() const { return static_cast<double>(mesh.get()->n_global_cells()); }
  unsigned n_cycles() const { return cycles.size(); }

  /// Refines, without solving, until the quadrature sees the narrow features of data and
  /// integrands.
  void resolve_data() {
    // Beyond this the estimate is the better guide.
    const double tolerance = std::max(0.1 * accuracy.velocity, 1e-6);
    while (n_cells() < most_cells / 8) {
      std::vector<bool> marked(mesh.get()->n_cells());
      const Surveys &surveys = solver.surveys();
      const std::vector<Survey> &integrands = solver.integrand_surveys();
      const Mesh &cells = *mesh.get();
      for (unsigned cell = 0; cell < marked.size(); ++cell) {
        double missed = surveys.missed_share(cells, cell);
        for (const Survey &integrand : integrands)
          missed =
              std::max(missed, integrand.missed_share(cells.box_of(cell), cells.size_of(cell)));
        marked[cell] = missed > tolerance;
      }
      if (!mesh.can_split(marked))
        return;
      mesh.split(marked);
      solver.log.progress(concat("refining around narrow peaks: ", n_cells(), " cells"));
    }
  }

  bool suffers_from_pressure() const {
    const Measures &measures = solution->measures;
    return solver.scheme.formulation == Formulation::taylor_hood &&
           measures.unbalanced_force < 0.8 * measures.force;
  }

  void solve() {
    solution.reset();
    solution.emplace(solver.solve(mesh.get()));
    solver.estimate(mesh.get(), *solution);
    const Verdict verdict(*solution, accuracy);
    cycles.push_back({verdict.excess(), mesh.n_passes()});
    solver.log.info(
        concat("  Cycle ", cycles.size(), ": ",
               system_size(solver.scheme.formulation, *mesh.get(), solver.scheme.degree).unknowns,
               " unknowns, ", verdict.describe()));
  }

  /// Returns what stands in the way, if there is no point in going on.
  std::optional<std::string> refine_and_solve() {
    if (is_at_rest())
      return "the pressure balances nearly all of the force";
    if (cycles.size() > patience &&
        cycles.back().excess > cycles[cycles.size() - 1 - patience].excess / 2)
      return "refining no longer helps, as with a singular force or at round-off";

    // A split makes three more cells, and some more keep the mesh graded.
    const double most_marked = (most_cells - n_cells()) / 4;
    if (most_marked < 0.05 * n_cells())
      return most_cells < cells_in_memory
                 ? "a default run stops at this size. Set Discretization/Accuracy to go further"
                 : "a finer mesh does not fit in memory. A higher Degree may need fewer unknowns";
    std::vector<bool> marked = cells_to_split(*mesh.get(), Verdict(*solution, accuracy).squares(),
                                              solver.scheme.degree, most_marked);
    if (!mesh.can_split(marked))
      return "the cells cannot be made smaller, as a singular force would need";

    solution.reset();
    try {
      mesh.split(marked);
      solve();
    } catch (const ComputationError &error) {
      const std::string cause = error.what();
      solution.reset();
      return "the next mesh failed. " + cause.substr(0, cause.find(".\n"));
    }
    return {};
  }

  /// A velocity of zero has no relative error. It is told from a weak flow down to this share of
  /// what the force would drive if the pressure did not balance it.
  bool is_at_rest() const {
    const Measures &measures = solution->measures;
    const double speed = measures.norms.at("velocity_l2");
    const double share = std::max(1e-10, 1e-4 * accuracy.velocity);
    return solution->estimate->velocity > speed / 2 && speed < share * measures.unbalanced_speed;
  }

  void return_to_best() {
    const Cycle best =
        *std::min_element(cycles.begin(), cycles.end(),
                          [](const Cycle &a, const Cycle &b) { return a.excess < b.excess; });
    // A finer mesh is the better one unless it is clearly worse.
    if (solution && cycles.back().excess < 2 * best.excess)
      return;
    solution.reset();
    mesh.go_back_to(best.n_passes);
    solve();
  }

  std::string shortfall(const std::string &obstacle) const {
    const Verdict verdict(*solution, accuracy);
    const ErrorSite site =
        worst_site(*mesh.get(), verdict.squares(), solver.meshes.surface().size() / 5);
    return concat("The accuracy ", accuracy.velocity, " was not reached: ", verdict.describe(),
                  ". The error is largest near ", to_string(site.position), ", where ",
                  std::lround(100 * site.share),
                  "% of its square lies. Refinement stopped because ", obstacle, ".");
  }

  RunSolver &solver;
  Accuracy accuracy;
  RefinedMesh mesh;
  double cells_in_memory;
  double most_cells;
  std::optional<Solution> solution;
  std::vector<Cycle> cycles;
};

} // namespace

AdaptiveSolution solve_to_accuracy(RunSolver &solver, const Accuracy &accuracy) {
  return AdaptiveLoop(solver, accuracy).run();
}

} // namespace surflow
