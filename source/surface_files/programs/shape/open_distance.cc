#include "open_distance.h"

#include "signed_distance.h"

#include <map>

namespace surflow::surface_files {
namespace {

using Corners = std::array<unsigned, 3>;

/// Normals that differ by less than this differ by rounding.
constexpr double flatness = 1e-4;

/// The weights of the corners at the point of a triangle that is nearest to x.
Point nearest_weights(const Triangle &t, const Point &x) {
  const Point normal = area_vector(t);
  Point weights{};
  for (unsigned i = 0; i < 3; ++i)
    weights[i] =
        dot(area_vector({x, t[(i + 1) % 3], t[(i + 2) % 3]}), normal) / dot(normal, normal);
  if (weights[0] > 0 && weights[1] > 0 && weights[2] > 0)
    return weights;
  double least = HUGE_VAL;
  for (unsigned i = 0; i < 3; ++i) {
    const Point edge = t[(i + 1) % 3] - t[i];
    const double along = std::clamp(dot(x - t[i], edge) / (dot(edge, edge) + 1e-300), 0.0, 1.0);
    if (const double distance = norm(t[i] + along * edge - x); distance < least) {
      least = distance;
      weights = {};
      weights[i] = 1 - along;
      weights[(i + 1) % 3] = along;
    }
  }
  return weights;
}

/// What is left of an offset beside the wedge between two unit directions.
Point beside_wedge(const Point &offset, const Point &a, const Point &b) {
  const double cosine = dot(a, b);
  const double of_a = (dot(offset, a) - cosine * dot(offset, b)) / (1 - cosine * cosine);
  const double of_b = (dot(offset, b) - cosine * dot(offset, a)) / (1 - cosine * cosine);
  if (std::abs(cosine) < 1 - 1e-9 && of_a > 0 && of_b > 0)
    return offset - of_a * a - of_b * b;
  const Point &nearer = dot(offset, a) > dot(offset, b) ? a : b;
  return offset - std::max(0.0, dot(offset, nearer)) * nearer;
}

class OpenMesh {
public:
  explicit OpenMesh(const Mesh &mesh) : vertices(mesh.vertices), normals(vertices.size()) {
    for (const Face &face : mesh.faces)
      for (unsigned i = 2; i < face.size; ++i)
        add({face[0], face[i - 1], face[i]});
    for (Point &normal : normals)
      normal = 1 / (norm(normal) + 1e-300) * normal;
    for (const auto &[ends, conormal] : rim)
      for (const unsigned end : {ends.first, ends.second})
        if (std::isfinite(norm(conormal)))
          conormals[end].push_back(conormal);
  }

  Triangle shape_of(const Corners &c) const {
    return {vertices[c[0]], vertices[c[1]], vertices[c[2]]};
  }

  double signed_distance(const Corners &corners, const Point &x) const {
    const Point weights = nearest_weights(shape_of(corners), x);
    Point offset = x;
    Point normal{};
    for (unsigned i = 0; i < 3; ++i) {
      offset -= weights[i] * vertices[corners[i]];
      normal += weights[i] * normals[corners[i]];
    }
    // A flat part continues as its plane, even if the triangle is only nearly the nearest.
    if (std::all_of(corners.begin(), corners.end(),
                    [&](unsigned v) { return norm(normals[v] - normal) < flatness; }))
      return dot(offset, normal);
    for (unsigned i = 0; i < 3; ++i) {
      const auto at_vertex = conormals.find(corners[i]);
      if (weights[i] == 1 && at_vertex != conormals.end())
        offset = beside_wedge(offset, at_vertex->second.front(), at_vertex->second.back());
      else if (const auto edge = rim.find({corners[i], corners[(i + 1) % 3]});
               edge != rim.end() && weights[(i + 2) % 3] == 0 && weights[(i + 1) % 3] < 1)
        offset = beside_wedge(offset, edge->second, edge->second);
    }
    return std::copysign(norm(offset), dot(offset, normal));
  }

  /// Those that have an area.
  std::vector<Corners> triangles;

private:
  void add(const Corners &corners) {
    const Triangle t = shape_of(corners);
    const Point normal = normalized(area_vector(t));
    const bool has_area = norm(area_vector(t)) > 1e-12 * mean_edge(t) * mean_edge(t);
    if (has_area)
      triangles.push_back(corners);
    for (unsigned i = 0; i < 3; ++i) {
      const Point edge = t[(i + 1) % 3] - t[i];
      const Point other = t[(i + 2) % 3] - t[i];
      if (has_area)
        normals[corners[i]] += std::atan2(norm(cross(edge, other)), dot(edge, other)) * normal;
      if (rim.erase({corners[(i + 1) % 3], corners[i]}) == 0)
        rim[{corners[i], corners[(i + 1) % 3]}] = normalized(cross(edge, normal));
    }
  }

  const std::vector<Point> &vertices;
  std::vector<Point> normals;
  /// The outward conormals of the open edges, and of those at each vertex.
  std::map<std::pair<unsigned, unsigned>, Point> rim;
  std::map<unsigned, std::vector<Point>> conormals;
};

} // namespace

Grid<double> signed_distance_to_open(const Mesh &mesh, const Node &shape) {
  const OpenMesh open(mesh);
  std::vector<Triangle> parts;
  std::vector<unsigned> whole;
  for (unsigned t = 0; t < open.triangles.size(); ++t) {
    bisect(open.shape_of(open.triangles[t]), 3, parts);
    whole.resize(parts.size(), t);
  }
  NearestTriangles nearest(parts, shape);
  nearest.distance.for_each([&](const Node &node) {
    nearest.distance[node] =
        open.signed_distance(open.triangles[whole[nearest.index[node]]], position(node));
  });
  return std::move(nearest.distance);
}

} // namespace surflow::surface_files
