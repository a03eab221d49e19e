#pragma once

#include <surflow/geometry/point_tree.h>

#include "../formats/file_contents.h"
#include "topology.h"

#include <optional>

namespace surflow::surface_files {

/// The curves of a file, found by their place, since mending renumbers the vertices.
class FileCurves {
public:
  explicit FileCurves(const Polygons &polygons);

  /// Whether one of them runs along an edge of this loop.
  bool follow(const Mesh &mesh, const std::vector<std::size_t> &loop) const;
  /// Those that have a name, each with the open edges of the mended mesh that lie on it.
  std::vector<MeshCurve> on_rims(const Mesh &mesh) const;

private:
  struct Segment {
    std::size_t curve;
    /// It points into the segment's face, and so tells the lips of a slit apart. It is zero if the
    /// segment has a face on both sides.
    Point inward;
  };
  std::vector<Segment> between(const Point &a, const Point &b) const;

  std::vector<std::string> names;
  std::vector<Segment> segments;
  std::optional<PointTree> middles;
};

} // namespace surflow::surface_files
