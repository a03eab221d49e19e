#include <surflow/adaptivity/run_size.h>
#include <surflow/process/memory.h>

#include <cmath>

namespace surflow {

double estimated_unknowns(const Scheme &scheme, double n_cells) {
  const auto per_cell = [&](double p) {
    return p * p * (scheme.method == Method::sfem ? 1 : p + 1);
  };
  const double k = scheme.degree;
  return n_cells * (scheme.formulation == Formulation::taylor_hood
                        ? 3 * per_cell(k) + per_cell(k - 1)
                        : 2 * per_cell(k + 1));
}

double estimated_memory(const Scheme &scheme, const Case &settings, double n_cells,
                        const Communicator &communicator) {
  // The constants follow measured peaks, which they mostly exceed by up to a half.
  const bool sfem = scheme.method == Method::sfem;
  constexpr double libraries_of_a_rank = 150e6;
  const double mesh = communicator.size() * libraries_of_a_rank + n_cells * (sfem ? 1000 : 8000);
  if (settings.solver.count_only)
    return mesh;

  const bool taylor_hood = scheme.formulation == Formulation::taylor_hood;
  const double unknowns = estimated_unknowns(scheme, n_cells);
  const double nodes = std::pow(scheme.degree + (taylor_hood ? 1 : 2), sfem ? 2 : 3);
  if (settings.solver.type == SolverType::direct) {
    const double cell_unknowns = (taylor_hood ? 3.5 : 2) * nodes;
    const double edge_unknowns = cell_unknowns / (scheme.degree + 2);
    const bool is_symmetric = !taylor_hood || settings.discretization.weak_form == WeakForm::paper;
    return mesh + 500 * unknowns +
           (is_symmetric ? 1 : 1.6) * n_cells *
               (20 * cell_unknowns * cell_unknowns +
                30 * edge_unknowns * edge_unknowns * std::log2(n_cells + 1));
  }
  const double schwarz = sfem ? 0 : (taylor_hood ? 9 : 4) * n_cells * nodes * nodes;
  const double per_unknown = !sfem ? 550 : taylor_hood ? 480 : 380;
  const double steady = per_unknown * unknowns + schwarz;
  if (!settings.time)
    return mesh + (settings.problem.density > 0 ? 2 : 1) * steady;
  // Earlier states, the geometry of all rules, and two preconditioners while one is renewed.
  const Scheme scalar{scheme.method, Formulation::stream_function, scheme.degree};
  const auto n_species = static_cast<double>(settings.problem.species.size());
  return mesh + 2.5 * steady +
         n_species * (sfem ? 400 + 10 * n_species : 900 + 40 * n_species) *
             estimated_unknowns(scalar, n_cells);
}

double most_cells(const Scheme &scheme, const Case &settings, const Communicator &communicator) {
  const double limit = settings.solver.memory_limit.value_or(available_memory(communicator));
  double n_cells = 1e12;
  while (n_cells >= 1 && estimated_memory(scheme, settings, n_cells, communicator) > limit)
    n_cells *= 0.98;
  return n_cells;
}

} // namespace surflow
