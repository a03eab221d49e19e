#pragma once

#include <surflow/input/supplied_arrays.h>
#include <surflow/surface_files/surface_mesh.h>

#include "../../image.h"

#include <algorithm>
#include <cstdint>

namespace surflow::surface_files {

constexpr std::uint64_t max_faces = 5'000'000;
constexpr std::uint64_t max_voxels = 300'000'000;

/// Faces as a file lists them. Only their number has been checked.
struct Polygons {
  /// Faces that the file groups.
  struct Region {
    int tag = 0;
    /// It may be empty.
    std::string name;
    std::vector<std::size_t> faces = {};

    template <class Channel>
    void transfer(Channel &channel) {
      channel(tag, name, faces);
    }
  };

  std::vector<Point> vertices;
  std::vector<std::vector<std::size_t>> faces;
  /// The faces are those of volume cells, and so the inner ones appear twice.
  bool from_volume = false;
  /// The faces are small parts of curved cells.
  bool from_curved_cells = false;
  std::vector<MeshArray> arrays;
  /// Of those that share a face, the first gives it its tag.
  std::vector<Region> regions;
  std::vector<MeshCurve> curves;

  template <class Channel>
  void transfer(Channel &channel) {
    channel(vertices, faces, from_volume, from_curved_cells, arrays, regions, curves);
  }
};

/// The result is the same for each order of a face's corners.
inline std::vector<std::size_t> sorted(std::vector<std::size_t> corners) {
  std::sort(corners.begin(), corners.end());
  return corners;
}

/// A mesh, unless the image has voxels.
struct FileContents {
  Polygons polygons;
  Image image = {};
};

} // namespace surflow::surface_files
