#include "triangle_mesh.h"

namespace surflow::meshing {

TriangleMesh::TriangleMesh(std::vector<Vertex> vertices, const std::vector<Triangle> &triangles)
    : vertices(std::move(vertices)), twins(3 * triangles.size(), none),
      outgoing(this->vertices.size(), none) {
  for (const Triangle &triangle : triangles)
    origins.insert(origins.end(), triangle.begin(), triangle.end());
  // Lists the half-edges that leave each vertex, and looks for each twin in them.
  std::vector<unsigned> earlier(origins.size());
  for (unsigned h = 0; h < n_half_edges(); ++h) {
    for (unsigned g = outgoing[to(h)]; g != none && twins[h] == none; g = earlier[g])
      if (to(g) == from(h))
        join(h, g);
    earlier[h] = outgoing[from(h)];
    outgoing[from(h)] = h;
  }
  if (!find_hole())
    compact();
}

std::optional<Point> TriangleMesh::find_hole() const {
  for (unsigned h = 0; h < n_half_edges(); ++h)
    if (twins[h] == none)
      return vertices[from(h)].position;
  return std::nullopt;
}

unsigned TriangleMesh::along_rim(unsigned v) const {
  unsigned found = none;
  for_each_outgoing(v, [&](unsigned h) { found = is_in_film(h) && is_rim(h) ? h : found; });
  return found;
}

unsigned TriangleMesh::valence(unsigned v) const {
  unsigned count = 0;
  for_each_outgoing(v, [&](unsigned) { ++count; });
  return count;
}

bool TriangleMesh::are_neighbors(unsigned a, unsigned b) const {
  bool found = false;
  for_each_outgoing(a, [&](unsigned h) { found |= to(h) == b; });
  return found;
}

std::vector<unsigned> TriangleMesh::pieces() const {
  std::vector<unsigned> piece(vertices.size(), none);
  unsigned count = 0;
  for (unsigned seed = 0; seed < vertices.size(); ++seed) {
    if (piece[seed] != none)
      continue;
    piece[seed] = count++;
    for (std::vector<unsigned> front{seed}; !front.empty();) {
      const unsigned v = front.back();
      front.pop_back();
      for_each_outgoing(v, [&](unsigned h) {
        if (piece[to(h)] == none)
          front.push_back(to(h));
        piece[to(h)] = piece[v];
      });
    }
  }
  return piece;
}

void TriangleMesh::set_triangle(unsigned h, const Triangle &corners) {
  for (const unsigned v : corners) {
    origins[h] = v;
    outgoing[v] = h;
    h = next(h);
  }
}

// In what follows, h runs from a to b, c is its apex, and d is the apex of its twin g.

void TriangleMesh::flip(unsigned h) {
  const unsigned g = twin(h);
  const auto [a, b, c, d] = Face{from(h), to(h), apex(h), apex(g)};
  const auto [cb, ac, da, bd] =
      Face{twin(next(h)), twin(previous(h)), twin(next(g)), twin(previous(g))};
  set_triangle(h, {d, c, a});
  set_triangle(g, {c, d, b});
  join(next(h), ac);
  join(previous(h), da);
  join(next(g), bd);
  join(previous(g), cb);
}

bool TriangleMesh::can_collapse(unsigned h) const {
  unsigned shared = 0;
  for_each_outgoing(from(h), [&](unsigned g) { shared += are_neighbors(to(h), to(g)) ? 1 : 0; });
  return shared == 2 && valence(apex(h)) > 3;
}

void TriangleMesh::collapse(unsigned h) {
  const unsigned g = twin(h);
  const auto [a, b, c, d] = Face{from(h), to(h), apex(h), apex(g)};
  const auto [cb, ac, da, bd] =
      Face{twin(next(h)), twin(previous(h)), twin(next(g)), twin(previous(g))};
  for_each_outgoing(a, [this, kept = b](unsigned e) { origins[e] = kept; });
  join(cb, ac);
  join(da, bd);
  outgoing[a] = none;
  outgoing[b] = bd;
  outgoing[c] = cb;
  outgoing[d] = da;
  for (const unsigned e : {h, next(h), previous(h), g, next(g), previous(g)})
    origins[e] = none;
}

void TriangleMesh::split(unsigned h, const Vertex &middle) {
  const unsigned g = twin(h);
  const auto [a, b, c, d] = Face{from(h), to(h), apex(h), apex(g)};
  const unsigned cb = twin(next(h));
  const unsigned da = twin(next(g));
  const unsigned m = vertices.size();
  const unsigned mb = n_half_edges();
  const unsigned ma = mb + 3;
  vertices.push_back(middle);
  outgoing.push_back(none);
  origins.resize(mb + 6);
  twins.resize(mb + 6);
  set_triangle(h, {a, m, c});
  set_triangle(g, {b, m, d});
  set_triangle(mb, {m, b, c});
  set_triangle(ma, {m, a, d});
  join(h, ma);
  join(g, mb);
  join(next(h), previous(mb));
  join(next(g), previous(ma));
  join(next(mb), cb);
  join(next(ma), da);
}

void TriangleMesh::compact() {
  std::vector<unsigned> new_vertex(vertices.size());
  unsigned count = 0;
  for (unsigned v = 0; v < vertices.size(); ++v)
    if (has_vertex(v)) {
      vertices[count] = vertices[v];
      new_vertex[v] = count++;
    }
  vertices.resize(count);
  outgoing.resize(count);

  std::vector<unsigned> new_half_edge(origins.size(), none);
  count = 0;
  for (unsigned h = 0; h < n_half_edges(); ++h)
    if (origins[h] != none)
      new_half_edge[h] = count++;
  for (unsigned h = 0; h < n_half_edges(); ++h)
    if (const unsigned g = new_half_edge[h]; g != none) {
      origins[g] = new_vertex[origins[h]];
      twins[g] = new_half_edge[twins[h]];
      outgoing[origins[g]] = g;
    }
  origins.resize(count);
  twins.resize(count);
}

} // namespace surflow::meshing
