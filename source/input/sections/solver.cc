#include "../sections.h"

namespace surflow::input {

Section solver_entries() {
  return {
      "Solver",
      {{"Type", automatic,
        choice({to_string(SolverType::automatic), to_string(SolverType::multigrid),
                to_string(SolverType::direct)}),
        "'multigrid' iterates with multigrid preconditioners. 'direct' factorises the whole "
        "system, assembled by deal.II's FEValues, as a cross-check. 'automatic' picks what it "
        "expects to be fastest."},
       {"Tolerance", automatic, number({0, 1, false}),
        "The relative residual at which the iteration stops. By default it is chosen to keep the "
        "solver's error below that of the discretization."},
       {"Maximum iterations", "500", whole_number(1, 1'000'000),
        "A run fails if the tolerance is not reached within this many iterations."},
       {"Memory limit", automatic, number(positive),
        "In GiB. A run that is estimated to need more is refused. By default it is the memory "
        "that is available."},
       {"Count only", "false", flag(),
        "Whether to count cells, unknowns and nonzeros, and skip the solve."}}};
}

SolverSettings read_solver(const Values &values) {
  constexpr double bytes_per_gib = 1024.0 * 1024 * 1024;
  SolverSettings solver;
  solver.type = static_cast<SolverType>(values.items("Type").front());
  solver.tolerance = values.number("Tolerance");
  solver.max_iterations = values.items("Maximum iterations").front();
  if (const std::optional<double> gib = values.number("Memory limit"))
    solver.memory_limit = *gib * bytes_per_gib;
  solver.count_only = values.flag("Count only");
  return solver;
}

} // namespace surflow::input
