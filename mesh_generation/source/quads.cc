#include "quads.h"

#include "remesher.h"

#include <algorithm>
#include <set>
#include <unordered_map>

namespace surflow::meshing {
namespace {

Face quad_around(const TriangleMesh &mesh, unsigned h) {
  return {mesh.from(h), mesh.apex(mesh.twin(h)), mesh.to(h), mesh.apex(h)};
}

/// The largest deviation of an angle from the right angle, in radians.
double skew(const std::vector<Vertex> &vertices, const Face &quad) {
  double worst = 0;
  for (unsigned i = 0; i < 4; ++i) {
    const Vertex &corner = vertices[quad[i]];
    const Point a = vertices[quad[(i + 1) % 4]].position - corner.position;
    const Point b = vertices[quad[(i + 3) % 4]].position - corner.position;
    const double cosine = dot(a, b) - dot(a, corner.normal) * dot(b, corner.normal);
    worst = std::max(worst, std::abs(std::atan2(cosine, dot(cross(a, b), corner.normal))));
  }
  return worst;
}

/// For each triangle, its half-edge within the pair.
std::vector<unsigned> match(const TriangleMesh &mesh) {
  constexpr double max_skew = 1.05;
  std::vector<double> cost(mesh.n_half_edges(), HUGE_VAL);
  std::vector<unsigned> edges;
  for (unsigned h = 0; h < mesh.n_half_edges(); ++h)
    if (mesh.is_edge(h) && !mesh.is_rim(h) && !parts_a_wide_angle(mesh, h)) {
      cost[h] = cost[mesh.twin(h)] = skew(mesh.vertices, quad_around(mesh, h));
      if (cost[h] < max_skew)
        edges.push_back(h);
    }
  std::stable_sort(edges.begin(), edges.end(),
                   [&](unsigned a, unsigned b) { return cost[a] < cost[b]; });

  std::vector<unsigned> inner(mesh.n_half_edges() / 3, none);
  const auto join = [&](unsigned h) {
    inner[h / 3] = h;
    inner[mesh.twin(h) / 3] = mesh.twin(h);
  };
  for (const unsigned h : edges)
    if (inner[h / 3] == none && inner[mesh.twin(h) / 3] == none)
      join(h);

  // A pair between two single triangles becomes two pairs.
  for (unsigned h = 0; h < mesh.n_half_edges(); ++h) {
    const unsigned diagonal = inner[mesh.twin(h) / 3];
    if (inner[h / 3] != none || diagonal == none || cost[h] >= max_skew)
      continue;
    const unsigned beyond = mesh.twin(diagonal);
    for (const unsigned g : {TriangleMesh::next(beyond), TriangleMesh::previous(beyond)})
      if (const unsigned t = mesh.twin(g) / 3;
          inner[t] == none && t != h / 3 && cost[g] < max_skew) {
        join(h);
        join(g);
        break;
      }
  }
  return inner;
}

struct Pull {
  std::array<Point, 4> shifts{};
  double weight = 0;
};

/// From the corners to those of the regular polygon that fits best, resized halfway to the target.
Pull pull_to_regular(const std::vector<Vertex> &vertices, const Face &face,
                     const Relaxation &relaxation) {
  const unsigned n = n_corners(face);
  Vertex center;
  for (unsigned i = 0; i < n; ++i) {
    center.position += 1.0 / n * vertices[face[i]].position;
    center.normal += vertices[face[i]].normal;
    center.size += vertices[face[i]].size / n;
  }
  center.normal = normalized(center.normal);
  const auto turned = [&](const Point &arm, double sense) {
    const Point across = sense * cross(center.normal, arm);
    return n == 4 ? across : std::sqrt(0.75) * across - 0.5 * arm;
  };

  // The best arm to corner 0 is the mean of all arms, each turned back to that corner.
  Point arm{};
  for (unsigned i = n; i-- > 0;)
    arm = turned(arm, -1) + 1.0 / n * (vertices[face[i]].position - center.position);
  arm -= dot(arm, center.normal) * center.normal;
  const double wanted = relaxation.edge_per_size * center.size / std::sqrt(n == 4 ? 2.0 : 3.0);
  arm = (1 + wanted / norm(arm)) / 2 * arm;

  Pull pull;
  double distortion = 0;
  for (unsigned i = 0; i < n; ++i, arm = turned(arm, 1)) {
    pull.shifts[i] = center.position + arm - vertices[face[i]].position;
    distortion += dot(pull.shifts[i], pull.shifts[i]) / (n * dot(arm, arm));
  }
  pull.weight = (n == 4 ? 1 : 0.5) * (1 + relaxation.weight_of_distortion * distortion) /
                (center.size * center.size);
  return pull;
}

} // namespace

PolygonMesh pair_triangles(const TriangleMesh &mesh) {
  PolygonMesh paired{mesh.vertices, {}};
  const std::vector<unsigned> inner = match(mesh);
  for (unsigned t = 0; t < inner.size(); ++t)
    if (inner[t] == none && mesh.is_in_film(3 * t))
      paired.faces.push_back({mesh.from(3 * t), mesh.to(3 * t), mesh.apex(3 * t), none});
    else if (inner[t] != none && mesh.is_edge(inner[t]))
      paired.faces.push_back(quad_around(mesh, inner[t]));
  return paired;
}

std::vector<QuadMesh::RimEdge> rim_of(const PolygonMesh &mesh) {
  std::set<std::pair<unsigned, unsigned>> unpaired;
  for (const Face &face : mesh.faces)
    for (unsigned i = 0, n = n_corners(face); i < n; ++i)
      if (const unsigned a = face[i], b = face[(i + 1) % n]; mesh.vertices[a].curve != none &&
                                                             mesh.vertices[b].curve != none &&
                                                             unpaired.erase({b, a}) == 0)
        unpaired.emplace(a, b);
  std::vector<QuadMesh::RimEdge> edges;
  edges.reserve(unpaired.size());
  for (const auto &[a, b] : unpaired)
    edges.push_back({a, b, mesh.vertices[a].curve});
  return edges;
}

PolygonMesh split_faces(const PolygonMesh &mesh) {
  PolygonMesh split{mesh.vertices, {}};
  std::unordered_map<std::uint64_t, unsigned> edge_middles;
  for (const Face &face : mesh.faces) {
    const unsigned n = n_corners(face);
    Face middles{};
    for (unsigned i = 0; i < n; ++i) {
      const std::array<unsigned, 2> ends{face[i], face[(i + 1) % n]};
      const auto [entry, is_new] =
          edge_middles.try_emplace(edge_key(ends[0], ends[1]), split.vertices.size());
      if (is_new)
        split.vertices.push_back(middle_of(mesh.vertices, ends.data(), 2));
      middles[i] = entry->second;
    }
    const unsigned center = split.vertices.size();
    split.vertices.push_back(middle_of(mesh.vertices, face.data(), n));
    for (unsigned i = 0; i < n; ++i)
      split.faces.push_back({face[i], middles[i], center, middles[(i + n - 1) % n]});
  }
  for (const auto &[from, to, curve] : rim_of(mesh)) {
    Vertex &middle = split.vertices[edge_middles.at(edge_key(from, to))];
    middle.place = Place::rim;
    middle.curve = curve;
  }
  return split;
}

void relax(PolygonMesh &mesh, const Target &target, const Relaxation &relaxation) {
  for (unsigned iteration = 0; iteration < relaxation.iterations; ++iteration) {
    std::vector<Point> shifts(mesh.vertices.size());
    std::vector<double> weights(mesh.vertices.size());
    for (const Face &face : mesh.faces) {
      const Pull pull = pull_to_regular(mesh.vertices, face, relaxation);
      for (unsigned i = 0; i < n_corners(face); ++i) {
        shifts[face[i]] += pull.weight * pull.shifts[i];
        weights[face[i]] += pull.weight;
      }
    }
    for (std::size_t v = 0; v < shifts.size(); ++v)
      shifts[v] = 0.9 / weights[v] * shifts[v];
    target.slide(mesh.vertices, shifts);
  }
}

} // namespace surflow::meshing
