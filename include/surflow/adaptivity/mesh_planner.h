#pragma once

#include <surflow/adaptivity/resolution.h>
#include <surflow/adaptivity/run_solver.h>
#include <surflow/output/checkpoint.h>

namespace surflow {

/// A mesh, and the degree on all of its cells.
struct Layout {
  std::shared_ptr<Mesh> mesh;
  unsigned degree;

  /// Returns the relative cost of a step, which follows the number of nodes.
  double cost() const {
    return static_cast<double>(mesh->n_global_cells()) * std::pow(degree + 1.5, 2);
  }
  /// Returns roughly the least distance of two nodes, to which the steps in a flow are
  /// proportional. Collective.
  double node_distance() const;
};

/// Proposes the cheapest layout that resolves a solution in time. All
/// functions are collective.
class MeshPlanner {
public:
  MeshPlanner(RunSolver &solver, const Trajectory::Problem &problem)
      : solver(solver), problem(problem) {}

  /// One of these two must come first. A start resolves the formulas to this accuracy.
  Layout start(double of_formulas);
  Layout resume(const Checkpoint &stored);
  void save(const Layout &layout, Checkpoint &checkpoint) const;

  /// A solution on a layout, and what that lacks of it.
  struct Present {
    const Layout &layout;
    const Trajectory &solution;
    const RoughStarts &rough;
    const Resolution &resolution;
  };
  struct Proposal {
    /// It is absent if no change would help.
    std::optional<Layout> layout;
    /// Whether the budget keeps it from its aim.
    bool is_limited = false;
  };
  /// The share that the layout lacks is to come down to the aim.
  Proposal finer(const Present &now, double aim, bool may_coarsen);
  /// Returns a layout that meets the aim at a far lower cost, if there is one.
  std::optional<Layout> cheaper(const Present &now, double aim);

  bool is_fixed() const { return !solver.settings.discretization.accuracy; }
  /// Whether none of its cells could be joined.
  bool is_least(const Layout &layout) const;
  /// Returns the degree that may follow this one, which is the same if it is the highest.
  unsigned next_degree(unsigned degree) const;
  /// Whether a solution and the better one have room in memory.
  bool has_room_for_both(const Layout &layout) const;

private:
  double cells_for_both(unsigned degree) const;
  double budget(unsigned degree) const;
  std::vector<unsigned> other_degrees(const Present &now) const;
  WantedMesh wanted(const Present &now, unsigned degree, double aim, double room) const;
  std::shared_ptr<Mesh> marked_mesh(const Mesh &mesh, std::vector<Mark> marks, bool may_coarsen);

  RunSolver &solver;
  const Trajectory::Problem &problem;
  /// It tells how to make the first mesh again.
  Checkpoint record;
  /// The formulas need these, whatever the solution does.
  std::vector<CellKey> lasting_splits;
  unsigned least_degree = 0;

  /// These are the most cells by degree, as the memory allowed when it was first asked.
  mutable std::map<unsigned, double> known_room;
};

} // namespace surflow
