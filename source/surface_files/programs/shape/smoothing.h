#pragma once

#include "../../spline_level_set.h"
#include "topology.h"

#include <functional>

namespace surflow::surface_files {

/// A spline whose zero set is a smoothed copy of a mesh.
struct Smoothed {
  double length = 0;
  Frame frame;
  Spline spline;
};

/// Fits splines to an oriented mesh, which must outlive this object.
class Smoother {
public:
  explicit Smoother(const Mesh &mesh);

  /// 3 · volume / area: the radius of a sphere, and about the thickness of a tube or a sheet. An
  /// open mesh has the radius of a hemisphere of its area.
  double thickness() const { return body_thickness; }
  /// The shortest smoothing length whose grid has no more than this many nodes.
  double shortest_length(double max_nodes) const;

  /// Names the places where a result should follow the mesh less closely. It is asked again after
  /// each change, until it names none.
  using Critic = std::function<std::vector<Point>(const Smoothed &)>;

  /// Throws InputError if the mesh passes through itself.
  Smoothed smooth(double length, const Critic &critic) const;

private:
  double margin(double length) const;
  Point grid_shape(double length) const;

  const Mesh &mesh;
  Box box;
  double body_thickness;
};

} // namespace surflow::surface_files
