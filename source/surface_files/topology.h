#pragma once

#include <surflow/geometry/surface.h>

#include <array>
#include <numeric>
#include <vector>

namespace surflow::surface_files {

/// A triangle or a quad.
struct Face {
  std::array<unsigned, 4> corners{};
  unsigned size = 0;

  /// Counts round and round.
  unsigned operator[](unsigned corner) const { return corners[corner % size]; }
};

using Triangle = std::array<Point, 3>;

/// The normal, with the area as its length.
inline Point area_vector(const Triangle &t) {
  return 0.5 * cross(t[1] - t[0], t[2] - t[0]);
}

struct Mesh {
  std::vector<Point> vertices;
  std::vector<Face> faces;
  /// Largest first. Set by orient().
  std::vector<Piece> pieces;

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
};

/// Items 0 to n - 1 in groups that can be joined. The least item names its group.
class Groups {
public:
  explicit Groups(std::size_t n) : parents(n) { std::iota(parents.begin(), parents.end(), 0U); }

  unsigned of(unsigned item) {
    while (parents[item] != item)
      item = parents[item] = parents[parents[item]];
    return item;
  }
  /// Returns whether they were apart.
  bool join(unsigned a, unsigned b) {
    a = of(a);
    b = of(b);
    parents[std::max(a, b)] = std::min(a, b);
    return a != b;
  }

private:
  std::vector<unsigned> parents;
};

/// "1 hole", "2 holes".
std::string counted(std::size_t n, const std::string &one, const std::string &many = "");

/// For each face, whether one of its edges belongs to no other face.
std::vector<bool> faces_at_open_edges(const Mesh &mesh);

/// Finds the pieces and turns the faces outwards. A piece within another bounds a cavity, into
/// which it faces. Returns how many faces it turned. Throws InputError unless the mesh is a
/// closed, two-sided manifold.
std::size_t orient(Mesh &mesh);

} // namespace surflow::surface_files
