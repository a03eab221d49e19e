#pragma once

#include <surflow/geometry/surface.h>
#include <surflow/mesh_generation/quad_mesh.h>

#include <map>

namespace surflow {

/// A map of the unit square to a quad near the surface, whose closest points make up a cell. It is
/// bilinear, except that a side on a rim is bent to follow that exactly.
class QuadMap {
public:
  /// For the sides s = 0, s = 1, t = 0 and t = 1.
  using Curves = std::array<std::optional<unsigned>, 4>;

  QuadMap() = default;
  /// The first axis of the corners runs fastest. The surface must outlive the map.
  QuadMap(const std::array<Point, 4> &corners, const Curves &curves, const Surface &surface);

  /// These throw ComputationError if a rim is not found beside its chord.
  Point at(double s, double t) const;
  /// ∂/∂s × ∂/∂t
  Point area_vector(double s, double t) const;
  std::array<Point, 4> corners() const;
  /// What the bent sides add to the bilinear map.
  Point bulge(double s, double t) const;

  /// The map of a square within the unit square.
  QuadMap part(double s, double t, double side) const;
  std::array<QuadMap, 4> quarters() const;
  double longest_edge() const { return longest_edge_of(flat); }
  bool is_bent() const { return whole != nullptr; }

private:
  struct Bent {
    std::array<Point, 4> corners;
    Curves curves;
    const Surface &surface;
  };

  std::array<Point, 4> flat{};
  /// The bent quad that this is a part of, and where that part lies.
  std::shared_ptr<const Bent> whole;
  std::array<double, 2> origin{};
  double extent = 1;
};

/// Tells which curves the sides of a mesh's quads follow.
class RimLookup {
public:
  explicit RimLookup(const QuadMesh &mesh);
  /// For vertices in the order of a QuadMap's corners.
  QuadMap::Curves of(const std::array<unsigned, 4> &vertices) const;

private:
  std::map<std::pair<unsigned, unsigned>, unsigned> curves;
};

/// In the order of the quads.
std::vector<QuadMap> quad_maps(const QuadMesh &mesh, const Surface &surface);

/// The point of the film that is nearest to any point of space. It may lie on a rim.
Point nearest_point(const QuadMesh &mesh, const Surface &surface, const Point &point);

} // namespace surflow
