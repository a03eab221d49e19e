#include "topology.h"

#include <surflow/base/errors.h>
#include <surflow/base/text.h>

#include <boost/pending/disjoint_sets.hpp>

#include <algorithm>
#include <map>

namespace surflow::surface_files {

double Mesh::area() const {
  double sum = 0;
  for (const Piece &piece : pieces)
    sum += piece.area;
  return sum;
}

double Mesh::volume() const {
  double sum = 0;
  for_each_triangle([&](const Triangle &t) { sum += dot(area_vector(t), t[0] - vertices[0]) / 3; });
  return sum;
}

bool Mesh::is_open() const {
  return std::any_of(pieces.begin(), pieces.end(),
                     [](const Piece &piece) { return piece.n_rims > 0; });
}

std::set<std::pair<unsigned, unsigned>> Mesh::open_edges() const {
  std::set<std::pair<unsigned, unsigned>> open;
  for (const Face &face : faces)
    for (unsigned c = 0; c < face.size; ++c)
      if (open.erase({face[c + 1], face[c]}) == 0)
        open.emplace(face[c], face[c + 1]);
  return open;
}

void Mesh::turn(Face &face) {
  std::swap(face.corners[1], face.corners[face.size - 1]);
}

std::vector<Shell> shells_of(const Mesh &mesh) {
  boost::disjoint_sets_with_storage<> connected(mesh.vertices.size());
  for (const Face &face : mesh.faces)
    for (unsigned c = 1; c < face.size; ++c)
      connected.union_set(face[0], face[c]);

  std::vector<Shell> shells;
  std::map<std::size_t, std::size_t> shell_of_set;
  std::vector<bool> is_counted(mesh.vertices.size(), false);
  for (unsigned f = 0; f < mesh.faces.size(); ++f) {
    const Face &face = mesh.faces[f];
    const auto [place, is_new] =
        shell_of_set.try_emplace(connected.find_set(face[0]), shells.size());
    Shell &shell = is_new ? shells.emplace_back() : shells[place->second];
    shell.faces.push_back(f);
    // Each edge lies on two faces.
    shell.twice_euler += 2 - long(face.size);
    for (unsigned c = 0; c < face.size; ++c)
      if (!is_counted[face[c]]) {
        is_counted[face[c]] = true;
        shell.twice_euler += 2;
      }
    const Point &origin = mesh.vertices[mesh.faces[shell.faces[0]][0]];
    mesh.for_each_triangle(face, [&](const Triangle &t) {
      shell.area += norm(area_vector(t));
      shell.volume += dot(area_vector(t), t[0] - origin) / 3;
    });
  }
  std::stable_sort(shells.begin(), shells.end(),
                   [](const Shell &a, const Shell &b) { return a.area > b.area; });
  return shells;
}

std::vector<std::size_t> shells_by_vertex(const Mesh &mesh, const std::vector<Shell> &shells) {
  std::vector<std::size_t> shell_of_vertex(mesh.vertices.size());
  for (std::size_t s = 0; s < shells.size(); ++s)
    for (const unsigned f : shells[s].faces)
      for (unsigned c = 0; c < mesh.faces[f].size; ++c)
        shell_of_vertex[mesh.faces[f][c]] = s;
  return shell_of_vertex;
}

void keep_shells(Mesh &mesh, const std::vector<Shell> &shells) {
  constexpr std::size_t max_pieces = 1000;
  if (shells.size() > max_pieces)
    throw InputError(
        concat("the surface has more than ", max_pieces, " pieces. Keep only those of interest."));
  Mesh kept;
  std::vector<bool> is_kept(mesh.faces.size(), false);
  std::vector<unsigned> numbers(mesh.vertices.size(), 0);
  for (const Shell &shell : shells) {
    // V - E + F = 2 - 2g
    kept.pieces.push_back(
        {unsigned(std::max(0L, 4 - shell.twice_euler) / 4), shell.area, shell.n_rims});
    for (const unsigned f : shell.faces) {
      is_kept[f] = true;
      for (unsigned c = 0; c < mesh.faces[f].size; ++c)
        numbers[mesh.faces[f][c]] = 1;
    }
  }
  for (std::size_t v = 0; v < numbers.size(); ++v)
    if (std::exchange(numbers[v], kept.vertices.size()) == 1)
      kept.vertices.push_back(mesh.vertices[v]);
  for (std::size_t f = 0; f < is_kept.size(); ++f)
    if (is_kept[f]) {
      Face &face = kept.faces.emplace_back(mesh.faces[f]);
      for (unsigned c = 0; c < face.size; ++c)
        face.corners[c] = numbers[face[c]];
    }
  mesh = std::move(kept);
}

} // namespace surflow::surface_files
