#pragma once

#include <surflow/geometry/surface.h>

#include "triangle.h"

namespace surflow::surface_files {

/// The triangles of a mesh, each with the value that its region gives it.
struct RegionValues {
  std::vector<Triangle> triangles;
  std::vector<double> values;

  bool empty() const { return triangles.empty(); }

  template <class Channel>
  void transfer(Channel &channel) {
    channel(triangles, values);
  }
};

/// The function that has the value of the nearest triangle. It jumps between regions, and its
/// derivatives are zero.
DataField region_field(const std::string &name, RegionValues regions);

/// Throws InputError unless the triangles lie near all these points of the surface.
void check_regions(const RegionValues &regions, const std::vector<Point> &points,
                   const Surface &surface);

} // namespace surflow::surface_files
