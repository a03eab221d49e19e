#pragma once

#include <surflow/base/vec3.h>

#include <cstdint>
#include <string>
#include <vector>

namespace surflow {

/// Numbers on each vertex or each face of a mesh, with the components of each side by side.
struct MeshArray {
  std::string name;
  bool is_on_faces = false;
  unsigned n_components = 1;
  std::vector<double> values = {};

  template <class Channel>
  void transfer(Channel &channel) {
    channel(name, is_on_faces, n_components, values);
  }
};

/// A mesh, a cloud of points or an image that a program supplies in place of a file.
struct SuppliedArrays {
  std::vector<Point> vertices;
  /// For each face, the number of its corners and then these.
  std::vector<std::uint32_t> faces;
  std::vector<MeshArray> mesh_arrays;

  /// Of an image, along x, y and z. The first axis runs fastest.
  std::array<std::uint32_t, 3> shape{};
  std::vector<float> voxels;
  Point origin{};
  /// Zero if it is not known.
  Point spacing{};

  bool empty() const { return vertices.empty() && voxels.empty(); }

  template <class Channel>
  void transfer(Channel &channel) {
    channel(vertices, faces, mesh_arrays, shape, voxels, origin, spacing);
  }
};

} // namespace surflow
