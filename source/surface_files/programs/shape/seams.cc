#include "seams.h"

#include <boost/pending/disjoint_sets.hpp>

namespace surflow::surface_files {
namespace {

using Ends = std::pair<unsigned, unsigned>;

/// More faces meet at the pole of a grid, where its seam ends, than at the tip of a slit.
constexpr unsigned most_faces_at_tip = 9;
/// Exporters double the vertices for shading where faces meet at 30° or more.
constexpr double cosine_of_crease = 0.87;

struct JoinedEdge {
  const Seams::Seam *seam = nullptr;
  /// Those of its faces.
  std::vector<Point> normals = {};
};

/// Doubled edges that hang together.
struct Chain {
  long n_edges = 0;
  long n_vertices = 0;
  unsigned n_tips = 0;
  unsigned n_on_rims = 0;
  bool is_exported = false;

  /// A slit has a tip, and cuts nothing off.
  bool is_slit() const {
    return !is_exported && n_tips > 0 && n_on_rims <= 1 && n_vertices == n_edges + 1;
  }
};

/// The edges of slits that nothing names. On a closed piece, doubled vertices are always a seam.
std::set<Ends> plain_slits(const Mesh &mesh, const std::map<Ends, JoinedEdge> &edges,
                           const std::set<Ends> &named) {
  const std::vector<std::size_t> shell_of_vertex = shells_by_vertex(mesh, shells_of(mesh));
  std::set<unsigned> on_rims;
  std::set<std::size_t> open_shells;
  for (const auto &[from, to] : mesh.open_edges()) {
    on_rims.insert(from);
    open_shells.insert(shell_of_vertex[from]);
  }
  std::vector<unsigned> n_faces(mesh.vertices.size(), 0);
  for (const Face &face : mesh.faces)
    for (unsigned c = 0; c < face.size; ++c)
      ++n_faces[face[c]];

  boost::disjoint_sets_with_storage<> connected(mesh.vertices.size());
  std::map<unsigned, std::vector<const Seams::Seam *>> at_vertex;
  for (const auto &[ends, edge] : edges) {
    connected.union_set(ends.first, ends.second);
    for (const unsigned v : {ends.first, ends.second})
      at_vertex[v].push_back(edge.seam);
  }
  std::map<std::size_t, Chain> chains;
  for (const auto &[ends, edge] : edges) {
    Chain &chain = chains[connected.find_set(ends.first)];
    ++chain.n_edges;
    chain.is_exported |= open_shells.count(shell_of_vertex[ends.first]) == 0 ||
                         dot(edge.normals.front(), edge.normals.back()) < cosine_of_crease;
  }
  for (const auto &[v, seams] : at_vertex) {
    Chain &chain = chains[connected.find_set(v)];
    ++chain.n_vertices;
    if (on_rims.count(v) > 0) {
      ++chain.n_on_rims;
    } else if (seams.size() == 1) {
      ++chain.n_tips;
      bool is_single = false;
      for (const Point &end : seams[0]->single_ends)
        is_single = is_single || end.entries == mesh.vertices[v].entries;
      chain.is_exported |= !is_single || n_faces[v] > most_faces_at_tip;
    }
  }
  // Gmsh leaves stray cracks beside two named slits that are one cell apart.
  for (const auto &[a, b] : named)
    for (const unsigned v : {a, b})
      chains[connected.find_set(v)].is_exported = true;
  std::set<Ends> slits;
  for (const auto &[ends, edge] : edges)
    if (chains[connected.find_set(ends.first)].is_slit())
      slits.insert(ends);
  return slits;
}

/// Each fan of faces between the cuts around a vertex gets a copy of it.
void cut_along(const std::set<Ends> &cuts, Mesh &mesh) {
  std::vector<bool> is_on_cut(mesh.vertices.size(), false);
  for (const auto &[a, b] : cuts)
    is_on_cut[a] = is_on_cut[b] = true;
  std::vector<unsigned *> corners;
  // The corners at a vertex that have the edge to a neighbour.
  std::map<Ends, std::vector<std::size_t>> beside;
  for (Face &face : mesh.faces)
    for (unsigned c = 0; c < face.size; ++c)
      if (is_on_cut[face[c]]) {
        for (const unsigned neighbour : {face[c + 1], face[c + face.size - 1]})
          beside[{face[c], neighbour}].push_back(corners.size());
        corners.push_back(&face.corners[c]);
      }
  boost::disjoint_sets_with_storage<> fans(corners.size());
  for (const auto &[ends, pair] : beside)
    if (cuts.count(std::minmax(ends.first, ends.second)) == 0)
      fans.union_set(pair.front(), pair.back());
  std::map<std::size_t, unsigned> copies;
  for (std::size_t c = 0; c < corners.size(); ++c) {
    const auto [copy, is_new] = copies.try_emplace(fans.find_set(c), mesh.vertices.size());
    if (is_new)
      mesh.vertices.push_back(mesh.vertices[*corners[c]]);
    *corners[c] = copy->second;
  }
}

bool is_claimed(const MeshCurve &curve, const Request &request) {
  return std::any_of(request.rim_names.begin(), request.rim_names.end(),
                     [&](const std::string &name) { return curve.is_called(name); });
}

/// Replaces the two faces at an edge by fans around its middle, which becomes the last vertex.
/// Returns false, and changes nothing, if the edge has another number of faces.
bool halve(const Edge &edge, Polygons &polygons) {
  std::vector<std::size_t> beside;
  for (std::size_t f = 0; f < polygons.faces.size(); ++f) {
    std::vector<std::size_t> &face = polygons.faces[f];
    for (std::size_t c = 0; c < face.size(); ++c)
      if (std::minmax(face[c], face[(c + 1) % face.size()]) == std::minmax(edge[0], edge[1])) {
        // The edge then runs from the face's last corner to its first.
        std::rotate(face.begin(), face.begin() + std::ptrdiff_t(c) + 1, face.end());
        beside.push_back(f);
        break;
      }
  }
  if (beside.size() != 2)
    return false;
  const std::size_t middle = polygons.vertices.size();
  polygons.vertices.push_back(0.5 * (polygons.vertices[edge[0]] + polygons.vertices[edge[1]]));
  for (const std::size_t f : beside) {
    const std::vector<std::size_t> face = polygons.faces[f];
    polygons.faces[f] = {middle, face[0], face[1]};
    for (std::size_t c = 2; c < face.size(); ++c)
      polygons.faces.push_back({middle, face[c - 1], face[c]});
  }
  return true;
}

} // namespace

Polygons with_short_slits_halved(Polygons polygons, const Request &request) {
  for (MeshCurve &curve : polygons.curves) {
    if (!is_claimed(curve, request) || polygons.from_volume)
      continue;
    std::map<std::size_t, unsigned> n_edges_at;
    for (const Edge &edge : curve.edges)
      for (const std::size_t end : edge)
        ++n_edges_at[end];
    for (std::size_t e = curve.edges.size(); e-- > 0;)
      if (const Edge edge = curve.edges[e];
          n_edges_at[edge[0]] + n_edges_at[edge[1]] == 2 && halve(edge, polygons)) {
        curve.edges[e][1] = polygons.vertices.size() - 1;
        curve.edges.push_back({polygons.vertices.size() - 1, edge[1]});
      }
  }
  return polygons;
}

Seams::Place Seams::place_of(const Point &a, const Point &b) {
  return {std::min(a.entries, b.entries), std::max(a.entries, b.entries)};
}

Seams::Seams(const Polygons &polygons, const std::vector<Edge> &open_edges,
             const std::vector<std::size_t> &twin, const Request &request) {
  const std::vector<Point> &x = polygons.vertices;
  // Each open edge after the merging, and before it with its ends in the same order.
  std::vector<std::pair<Edge, Edge>> lips;
  for (const auto &[a, b] : open_edges)
    if (twin[a] != twin[b])
      lips.push_back(twin[a] < twin[b] ? std::pair(Edge{twin[a], twin[b]}, Edge{a, b})
                                       : std::pair(Edge{twin[b], twin[a]}, Edge{b, a}));
  std::sort(lips.begin(), lips.end());
  std::vector<std::size_t> seconds;
  for (std::size_t i = 1; i < lips.size(); ++i)
    if (lips[i].first == lips[i - 1].first)
      seconds.push_back(i);
  std::size_t n_sides = 0;
  for (const std::vector<std::size_t> &face : polygons.faces)
    n_sides += face.size();
  // In a soup, most sides of faces are lips.
  is_soup = 4 * seconds.size() > n_sides;
  const bool is_all_meant = request.shaping.mending == Mending::none;
  if (is_soup && !is_all_meant && polygons.curves.empty())
    return;

  for (const std::size_t i : seconds) {
    const auto &[merged, own] = lips[i];
    Seam &seam = seams[place_of(x[merged[0]], x[merged[1]])] = {is_all_meant};
    for (const unsigned end : {0, 1})
      if (own[end] == lips[i - 1].second[end])
        seam.single_ends.push_back(x[merged[end]]);
  }
  for (const MeshCurve &curve : polygons.curves) {
    const bool is_wanted = is_claimed(curve, request);
    for (const auto &[a, b] : curve.edges)
      if (const Place place = place_of(x[twin[a]], x[twin[b]]); seams.count(place) > 0)
        seams[place].is_meant |= !curve.name.empty();
      else if (is_wanted)
        seams[place] = {true, false};
  }
}

Seams::Outcome Seams::open_slits(Mesh &mesh) const {
  const std::vector<Point> &x = mesh.vertices;
  std::map<Ends, JoinedEdge> edges;
  for (const Face &face : mesh.faces)
    for (unsigned c = 0; c < face.size && !seams.empty(); ++c)
      if (const auto found = seams.find(place_of(x[face[c]], x[face[c + 1]]));
          found != seams.end()) {
        JoinedEdge &edge = edges[std::minmax(face[c], face[c + 1])];
        edge.seam = &found->second;
        edge.normals.push_back(
            normalized(area_vector({x[face[c]], x[face[c + 1]], x[face[c + 2]]})));
      }

  Outcome outcome;
  const auto middle = [&](const Ends &ends) { return 0.5 * (x[ends.first] + x[ends.second]); };
  std::set<Ends> slits;
  std::map<Ends, JoinedEdge> doubtful;
  for (const auto &[ends, edge] : edges) {
    if (edge.normals.size() != 2)
      continue;
    if (edge.seam->is_meant)
      slits.insert(ends);
    else if (!is_soup)
      doubtful.emplace(ends, edge);
    if (!edge.seam->is_doubled)
      outcome.cut.push_back(middle(ends));
  }
  if (!doubtful.empty())
    slits.merge(plain_slits(mesh, doubtful, slits));
  for (const auto &[ends, edge] : doubtful)
    if (slits.count(ends) == 0)
      outcome.joined.push_back(middle(ends));
  outcome.n_slit_edges = slits.size();
  cut_along(slits, mesh);
  return outcome;
}

} // namespace surflow::surface_files
