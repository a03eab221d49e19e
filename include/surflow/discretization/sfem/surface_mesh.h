#pragma once

#include <surflow/discretization/mesh.h>
#include <surflow/geometry/surface.h>
#include <surflow/mesh_generation/quad_map.h>
#include <surflow/mesh_generation/quad_mesh.h>

#include <array>
#include <vector>

namespace surflow {

/// A refined quad mesh of a surface. The triangulation splits the flat coarse quads, and the
/// corners of its cells are then projected. Cells that `refine` makes stay on the flat quad of
/// their first cell, so that one smooth map takes both sides of a hanging node to the surface.
class SurfaceMesh final : public Mesh {
public:
  /// Distributes the coarse mesh with p4est and splits its quads. Collective.
  SurfaceMesh(const Surface &surface, const QuadMesh &coarse, unsigned refinements,
              const Communicator &communicator);

  Box box_of(unsigned cell) const override;
  Point corner_of(unsigned cell, unsigned corner) const override;
  double size_of(unsigned cell) const override;
  void refine(const std::vector<bool> &marked) override;

  /// The point of a cell's quad whose projection is the point (s, t) of the curved cell.
  Point flat_point(unsigned cell, double s, double t) const;
  /// On any rank.
  double longest_edge() const { return longest; }

private:
  void collect_cells();
  void collect_maps();

  Surface surface;
  /// The triangulation has the coordinates (x - origin) / surface.size().
  Point origin;
  /// The level of the first cells.
  int first_level;
  /// By the triangulation's index.
  std::vector<QuadMap::Curves> coarse_curves;
  std::vector<QuadMap> coarse_maps;
  std::vector<QuadMap> maps;
  double longest = 0;
};

} // namespace surflow
