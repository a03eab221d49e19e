#pragma once

#include <surflow/base/log.h>
#include <surflow/base/vec3.h>
#include <surflow/geometry/surface.h>
#include <surflow/input/supplied_arrays.h>

#include <array>
#include <filesystem>
#include <vector>

namespace surflow {

/// A conforming mesh. Corners are in counter-clockwise order, seen from outside.
struct SurfaceMesh {
  std::vector<Point> vertices;
  std::vector<std::array<unsigned, 3>> triangles;
  std::vector<std::array<unsigned, 4>> quads;
  /// The connected pieces, largest first, with the area of their flat faces.
  std::vector<Piece> pieces;

  template <class Channel>
  void transfer(Channel &channel) {
    channel(vertices, triangles, quads, pieces);
  }
};

/// Reads a mesh and mends what is harmless, saying so in the log. A volume mesh gives its boundary.
/// Throws InputError for any other file, an image included. Does not communicate.
SurfaceMesh read_surface_mesh(const std::filesystem::path &file, Log &log,
                              const std::shared_ptr<const SuppliedArrays> &arrays = {});

} // namespace surflow
