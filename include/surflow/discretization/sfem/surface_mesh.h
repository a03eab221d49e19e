#pragma once

#include <surflow/discretization/mesh.h>
#include <surflow/geometry/surface.h>
#include <surflow/mesh_generation/quad_mesh.h>

#include <array>
#include <vector>

namespace surflow {

/// A refined quad mesh of a surface. The triangulation splits the flat coarse quads, and the
/// corners of its cells are then projected.
class SurfaceMesh final : public Mesh {
public:
  /// Distributes the coarse mesh with p4est and splits its quads. Collective.
  SurfaceMesh(const Surface &surface, const QuadMesh &coarse, unsigned refinements,
              const Communicator &communicator);

  Box box_of(unsigned cell) const override;
  double size_of(unsigned cell) const override;
  void refine(const std::vector<bool> &marked) override;

  /// On the surface, with the first reference axis running fastest.
  const std::array<Point, 4> &corners(unsigned cell) const { return cell_corners[cell]; }
  /// On any rank.
  double longest_edge() const { return longest; }

private:
  void collect_cells();

  Surface surface;
  /// The triangulation has the coordinates (x - origin) / surface.size().
  Point origin;
  std::vector<std::array<Point, 4>> cell_corners;
  double longest = 0;
};

double longest_edge_of(const std::array<Point, 4> &corners);

} // namespace surflow
