#pragma once

#include <surflow/discretization/trace/cut_mesh.h>

#include "../forest.h"

#include <optional>
#include <unordered_map>

namespace surflow {

/// The octree behind a CutMesh, and φ̂ on it. It is in units of h, so that its vertices have exact
/// coordinates. Whatever changes it is collective.
class Octree {
public:
  using Cell = Forest<3>::Cell;

  Octree(const Surface &surface, double h, const Communicator &communicator,
         Forest<3>::Triangulation &triangulation);

  /// Fills an empty triangulation. Cubes that may hold a zero of φ get the edge h, or less while
  /// they are too large.
  void refine_towards_surface(const CutMesh::SizeLimit &is_too_large);
  void split(const std::vector<Cell> &cubes);

  struct CutCube {
    Cell cell;
    Trilinear level;
  };
  /// Splits cubes until the zero set of φ̂ is closed and none overhangs, gives all ranks as many cut
  /// cubes, and returns those of this rank.
  std::vector<CutCube> finish();

  Box box_of(const Cell &cell) const;
  double edge_of(const Cell &cell) const { return std::ldexp(h, n_levels - cell->level()); }

private:
  std::vector<CutCube> find_cut_cubes();
  void hang_vertices_on(const Cell &cube);
  bool is_entered(const Cell &cube) const;
  bool overhangs(const Cell &cube) const;

  Trilinear level_on(const Cell &cube) const;
  double level_at(unsigned vertex, double phi) const;
  Point position(const dealii::Point<3> &vertex) const;
  bool meets_box(const Cell &cell) const;
  bool may_be_cut(const Cell &cell) const;
  std::vector<Cell> own_cubes(const std::function<bool(const Cell &)> &is_wanted) const;
  bool balance(const std::function<bool(const Cell &)> &counts);

  const Surface &surface;
  double h;
  Communicator communicator;
  Forest<3>::Triangulation &triangulation;
  /// The level of the cubes of edge h.
  int n_levels = 0;
  /// By the active cell's index.
  std::vector<bool> is_cut;
  /// φ̂ at the vertices that lie on an edge or face of a larger cut cube, by their index.
  std::unordered_map<unsigned, double> hanging;
};

} // namespace surflow
