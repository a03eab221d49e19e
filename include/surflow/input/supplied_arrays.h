#pragma once

#include <surflow/base/vec3.h>

#include <cstdint>
#include <vector>

namespace surflow {

/// A mesh, a cloud of points or an image that a program supplies in place of a file.
struct SuppliedArrays {
  std::vector<Point> vertices;
  /// For each face, the number of its corners and then these.
  std::vector<std::uint32_t> faces;
  /// On the vertices or the faces, with the components of each side by side.
  std::vector<double> values;
  unsigned n_components = 1;
  bool are_on_faces = false;

  /// Of an image, along x, y and z. The first axis runs fastest.
  std::array<std::uint32_t, 3> shape{};
  std::vector<float> voxels;
  Point origin{};
  /// Zero if it is not known.
  Point spacing{};

  bool empty() const { return vertices.empty() && voxels.empty(); }

  template <class Channel>
  void transfer(Channel &channel) {
    channel(vertices, faces, values, n_components, are_on_faces, shape, voxels, origin, spacing);
  }
};

} // namespace surflow
