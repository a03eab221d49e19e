#include <surflow/adaptivity/adaptor.h>
#include <surflow/adaptivity/run_size.h>
#include <surflow/analysis/marking.h>
#include <surflow/base/text.h>

namespace surflow {

Adaptor::Adaptor(const RunSolver &solver, std::shared_ptr<Mesh> &mesh, double budget)
    : budget(budget), solver(solver), current(mesh) {
  if (!current)
    current = solver.first_mesh();
}

double Adaptor::room(double share) const {
  // A split makes three more cells, and about one more keeps the mesh graded.
  constexpr double cells_per_split = 4;
  return (share * budget - n_cells()) / cells_per_split;
}

bool Adaptor::is_full() const {
  constexpr double least_share_of_cells = 0.05;
  return room() < least_share_of_cells * n_cells();
}

double Adaptor::count_splittable(std::vector<bool> &marked) const {
  for (unsigned cell = 0; cell < marked.size(); ++cell)
    marked[cell] = marked[cell] && is_splittable(*current, cell, solver.meshes.surface());
  return current->communicator.sum(
      static_cast<double>(std::count(marked.begin(), marked.end(), true)));
}

bool Adaptor::refine(std::vector<bool> marked, double most_marked) {
  if (const double n_marked = count_splittable(marked); n_marked == 0 || n_marked > most_marked)
    return false;
  const Log::Timer timer(solver.log, "mesh");
  if (solver.kept != nullptr)
    solver.kept->clear();
  if (current->communicator.any(current.use_count() > 1)) {
    std::vector<Mark> marks(marked.size());
    std::transform(marked.begin(), marked.end(), marks.begin(),
                   [](bool is_marked) { return is_marked ? Mark::refine : Mark::keep; });
    rebuild(adapted_splits(*current, marks));
  } else {
    current->refine(marked);
  }
  solver.log.progress(concat("refining: ", current->n_global_cells(), " cells"));
  return true;
}

void Adaptor::rebuild(const std::vector<CellKey> &splits) {
  const Log::Timer timer(solver.log, "mesh");
  current = solver.first_mesh();
  current->repeat(splits);
}

double cell_budget(const RunSolver &solver, const Scheme &scheme, const Accuracy &accuracy,
                   double default_unknowns) {
  return std::min(most_cells(scheme, solver.settings, solver.meshes.communicator),
                  accuracy.is_requested ? HUGE_VAL
                                        : default_unknowns / estimated_unknowns(scheme, 1));
}

} // namespace surflow
