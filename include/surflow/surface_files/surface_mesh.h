#pragma once

#include <surflow/base/log.h>
#include <surflow/base/vec3.h>
#include <surflow/geometry/surface.h>
#include <surflow/input/supplied_arrays.h>

#include <array>
#include <filesystem>
#include <vector>

namespace surflow {

/// Edges that a mesh file lists as a curve, by their vertices.
struct MeshCurve {
  /// It is empty if the curve belongs to no group.
  std::string name;
  std::vector<std::array<std::size_t, 2>> edges;

  /// Whether a subsection of this name means it. Case does not count, and '_' stands for each
  /// character that such a name cannot have.
  bool is_called(const std::string &subsection) const;

  template <class Channel>
  void transfer(Channel &channel) {
    channel(name, edges);
  }
};

/// A conforming mesh. Corners are in counter-clockwise order, seen from outside.
struct SurfaceMesh {
  std::vector<Point> vertices;
  std::vector<std::array<unsigned, 3>> triangles;
  std::vector<std::array<unsigned, 4>> quads;
  /// The connected pieces, largest first, with the area of their flat faces.
  std::vector<Piece> pieces;
  /// The file's named curves, as far as they lie on rims.
  std::vector<MeshCurve> curves = {};

  template <class Channel>
  void transfer(Channel &channel) {
    channel(vertices, triangles, quads, pieces, curves);
  }
};

/// Reads a mesh and mends what is harmless, saying so in the log. A volume mesh gives its boundary.
/// Throws InputError for any other file, an image included. Does not communicate.
SurfaceMesh read_surface_mesh(const std::filesystem::path &file, Log &log,
                              const std::shared_ptr<const SuppliedArrays> &arrays = {});

} // namespace surflow
