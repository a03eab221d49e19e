#pragma once

#include <surflow/adaptivity/run_solver.h>
#include <surflow/adaptivity/transfer.h>

namespace surflow {

/// Changes the mesh of a run as indicators mark it, within one budget of cells. A mesh that
/// anything else holds stays as it is, and a new one takes its place. All functions are collective.
class Adaptor {
public:
  /// An empty mesh becomes the solver's first one.
  Adaptor(const RunSolver &solver, std::shared_ptr<Mesh> &mesh, double budget);

  const Mesh &mesh() const { return *current; }
  const std::shared_ptr<Mesh> &shared_mesh() const { return current; }
  double n_cells() const { return static_cast<double>(current->n_global_cells()); }

  /// This is the most cells that the mesh may have.
  const double budget;
  /// Returns how many cells can be split before the mesh fills this share of the budget.
  double room(double share = 1) const;
  /// Whether too few can be split to be worth another cycle.
  bool is_full() const;

  /// Unmarks the cells that are too small to split, and counts the rest on all ranks.
  double count_splittable(std::vector<bool> &marked) const;
  /// Returns false, and leaves the mesh as it is, if no cell is marked or more than so many are.
  bool refine(std::vector<bool> marked, double most_marked = HUGE_VAL);
  /// Takes the mesh with these splits, which may be an earlier one, or a coarser one in parts.
  void rebuild(const std::vector<CellKey> &splits);
  void replace(std::shared_ptr<Mesh> mesh) { current = std::move(mesh); }

private:
  const RunSolver &solver;
  std::shared_ptr<Mesh> &current;
};

/// Returns the cells on which a scheme fits in memory. Unless the user asked for the accuracy, they
/// have no more than so many unknowns.
double cell_budget(const RunSolver &solver, const Scheme &scheme, const Accuracy &accuracy,
                   double default_unknowns);

} // namespace surflow
