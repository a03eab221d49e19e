#pragma once

#include <surflow/adaptivity/run_solver.h>
#include <surflow/base/text.h>

#include <utility>

namespace surflow {

/// A mesh with the cells that each pass of its refinement has split.
struct MeshHistory {
  std::shared_ptr<Mesh> mesh;
  std::vector<std::vector<bool>> passes = {};
};

/// A mesh that remembers how it was refined, so that it can go back.
class RefinedMesh : MeshHistory {
public:
  /// Starts from the solver's first mesh, unless it is given an earlier one.
  explicit RefinedMesh(const RunSolver &solver, const MeshHistory &earlier = {})
      : MeshHistory(earlier.mesh ? earlier : MeshHistory{solver.first_mesh()}), solver(solver),
        is_shared(earlier.mesh) {}

  const std::shared_ptr<Mesh> &get() const { return mesh; }
  const MeshHistory &history() const { return *this; }
  std::size_t n_passes() const { return passes.size(); }

  /// Leaves out the cells that are too small to split, and counts the rest on all ranks.
  double count_splittable(std::vector<bool> &marked) const {
    const double smallest = smallest_cell * solver.meshes.surface().box.diameter();
    for (unsigned cell = 0; cell < marked.size(); ++cell)
      marked[cell] = marked[cell] && mesh->size_of(cell) > smallest;
    return mesh->communicator.sum(
        static_cast<double>(std::count(marked.begin(), marked.end(), true)));
  }

  /// Returns false, and leaves the mesh as it is, if no cell is marked or too many are.
  bool split_at_most(std::vector<bool> marked, double most) {
    if (const double n_marked = count_splittable(marked); n_marked == 0 || n_marked > most)
      return false;
    split(marked);
    solver.log.progress(concat("refining: ", mesh->n_global_cells(), " cells"));
    return true;
  }

  void split(const std::vector<bool> &marked) {
    const Log::Timer timer(solver.log, "mesh");
    if (solver.kept != nullptr)
      solver.kept->clear();
    // Earlier flows may live on it.
    if (is_shared)
      go_back_to(passes.size());
    passes.push_back(marked);
    mesh->refine(marked);
  }

  void go_back_to(std::size_t n_passes) {
    passes.resize(n_passes);
    mesh = solver.first_mesh();
    is_shared = false;
    for (const std::vector<bool> &marked : std::exchange(passes, {}))
      split(marked);
  }

private:
  /// Relative to the surface's box. An octree has no smaller cubes.
  static constexpr double smallest_cell = 1e-5;

  const RunSolver &solver;
  bool is_shared;
};

} // namespace surflow
