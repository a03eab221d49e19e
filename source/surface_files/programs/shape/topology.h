#pragma once

#include <surflow/geometry/surface.h>
#include <surflow/surface_files/surface_mesh.h>

#include "../../triangle.h"

#include <algorithm>
#include <array>
#include <set>
#include <vector>

namespace surflow::surface_files {

/// A triangle or a quad.
struct Face {
  std::array<unsigned, 4> corners{};
  unsigned size = 0;

  /// Counts round and round.
  unsigned operator[](unsigned corner) const { return corners[corner % size]; }
};

using Edge = std::array<std::size_t, 2>;

struct Mesh {
  std::vector<Point> vertices;
  std::vector<Face> faces;
  /// Largest first. Set by keep_shells().
  std::vector<Piece> pieces;
  /// The file's named curves, as far as they lie on rims.
  std::vector<MeshCurve> curves = {};

  /// Calls visit(triangle) once for a triangle and twice for a quad.
  template <class Visit>
  void for_each_triangle(const Face &face, const Visit &visit) const {
    for (unsigned i = 2; i < face.size; ++i)
      visit(Triangle{vertices[face[0]], vertices[face[i - 1]], vertices[face[i]]});
  }
  template <class Visit>
  void for_each_triangle(const Visit &visit) const {
    for (const Face &face : faces)
      for_each_triangle(face, visit);
  }

  double area() const;
  double volume() const;
  bool is_open() const;
  std::set<std::pair<unsigned, unsigned>> open_edges() const;
  static void turn(Face &face);
};

/// A connected part of a mesh whose faces agree in their orientation.
struct Shell {
  std::vector<unsigned> faces;
  double area = 0;
  /// Negative if it faces inwards.
  double volume = 0;
  /// Twice its Euler characteristic, once its holes are filled.
  long twice_euler = 0;
  unsigned n_rims = 0;
};

/// Largest first.
std::vector<Shell> shells_of(const Mesh &mesh);
std::vector<std::size_t> shells_by_vertex(const Mesh &mesh, const std::vector<Shell> &shells);
/// Makes these shells the mesh's pieces, and drops all else. Throws InputError if they are
/// too many.
void keep_shells(Mesh &mesh, const std::vector<Shell> &shells);

} // namespace surflow::surface_files
