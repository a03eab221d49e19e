#pragma once

#include "polygon_mesh.h"

#include <optional>

namespace surflow::meshing {

/// A closed mesh, with the local changes that keep its topology. Half-edge 3t + i runs from corner
/// i of triangle t to the next. A collapse leaves gaps in the numbering until `compact`.
///
/// A cone closes each rim. Its tip and its triangles are no part of the film.
class TriangleMesh {
public:
  TriangleMesh() = default;
  /// Drops the vertices that no triangle uses.
  TriangleMesh(std::vector<Vertex> vertices, const std::vector<Triangle> &triangles);

  /// A point of the boundary. If there is one, the mesh must not be used.
  std::optional<Point> find_hole() const;

  unsigned n_half_edges() const { return origins.size(); }
  static unsigned next(unsigned h) { return h % 3 == 2 ? h - 2 : h + 1; }
  static unsigned previous(unsigned h) { return h % 3 == 0 ? h + 2 : h - 1; }
  unsigned twin(unsigned h) const { return twins[h]; }
  unsigned from(unsigned h) const { return origins[h]; }
  unsigned to(unsigned h) const { return origins[next(h)]; }
  unsigned apex(unsigned h) const { return origins[previous(h)]; }
  bool is_tip(unsigned v) const { return vertices[v].place == Place::tip; }
  /// Whether the half-edge's triangle belongs to the film.
  bool is_in_film(unsigned h) const {
    return !is_tip(from(h)) && !is_tip(to(h)) && !is_tip(apex(h));
  }
  /// True for one of the two halves of each edge of the film that still exists.
  bool is_edge(unsigned h) const {
    return origins[h] != none && h < twins[h] && !is_tip(from(h)) && !is_tip(to(h));
  }
  bool is_rim(unsigned h) const { return is_in_film(h) != is_in_film(twin(h)); }
  /// The half-edge of the film that leaves a vertex along its rim.
  unsigned along_rim(unsigned v) const;
  bool has_vertex(unsigned v) const { return outgoing[v] != none; }

  /// Calls the function for the half-edges that leave the vertex, counter-clockwise.
  template <class Function>
  void for_each_outgoing(unsigned v, const Function &function) const {
    unsigned h = outgoing[v];
    do {
      function(h);
      h = twins[previous(h)];
    } while (h != outgoing[v]);
  }
  /// The same for the edges of the film alone.
  template <class Function>
  void for_each_edge_from(unsigned v, const Function &function) const {
    if (!is_tip(v))
      for_each_outgoing(v, [&](unsigned h) {
        if (!is_tip(to(h)))
          function(h);
      });
  }

  unsigned valence(unsigned v) const;
  bool are_neighbors(unsigned a, unsigned b) const;
  /// For each vertex, the number of its connected piece.
  std::vector<unsigned> pieces() const;

  bool can_flip(unsigned h) const {
    return is_in_film(h) && is_in_film(twin(h)) && !are_neighbors(apex(h), apex(twin(h)));
  }
  void flip(unsigned h);
  bool can_collapse(unsigned h) const;
  /// Merges from(h) into to(h).
  void collapse(unsigned h);
  void split(unsigned h, const Vertex &middle);
  void compact();

  std::vector<Vertex> vertices;

private:
  void join(unsigned h, unsigned g) {
    twins[h] = g;
    twins[g] = h;
  }
  void set_triangle(unsigned h, const Triangle &corners);

  std::vector<unsigned> origins;
  std::vector<unsigned> twins;
  std::vector<unsigned> outgoing;
};

} // namespace surflow::meshing
