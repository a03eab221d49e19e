#pragma once

#include <surflow/input/supplied_arrays.h>

#include "../../image.h"

#include <cstdint>

namespace surflow::surface_files {

constexpr std::uint64_t max_faces = 5'000'000;
constexpr std::uint64_t max_voxels = 300'000'000;

/// Faces as a file lists them. Only their number has been checked.
struct Polygons {
  std::vector<Point> vertices;
  std::vector<std::vector<std::size_t>> faces;
  /// The faces are those of volume cells, and so the inner ones appear twice.
  bool from_volume = false;
  /// The cells had further nodes between their corners.
  bool from_curved_cells = false;
  std::vector<MeshArray> arrays;

  template <class Channel>
  void transfer(Channel &channel) {
    channel(vertices, faces, from_volume, from_curved_cells, arrays);
  }
};

/// A mesh, unless the image has voxels.
struct FileContents {
  Polygons polygons;
  Image image = {};
};

} // namespace surflow::surface_files
