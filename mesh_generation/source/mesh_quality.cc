#include <surflow/base/errors.h>
#include <surflow/geometry/local_shape.h>
#include <surflow/mesh_generation/mesh_quality.h>
#include <surflow/mesh_generation/quad_map.h>

#include <algorithm>

namespace surflow {

MeshQuality mesh_quality(const QuadMesh &mesh) {
  MeshQuality quality{180, 0, 1, 0};
  for (const auto &quad : mesh.quads) {
    std::array<double, 4> lengths{};
    for (unsigned i = 0; i < 4; ++i) {
      const Point a = mesh.vertices[quad[(i + 1) % 4]] - mesh.vertices[quad[i]];
      const Point b = mesh.vertices[quad[(i + 3) % 4]] - mesh.vertices[quad[i]];
      const double angle = 180 / M_PI * std::atan2(norm(cross(a, b)), dot(a, b));
      quality.min_angle = std::min(quality.min_angle, angle);
      quality.max_angle = std::max(quality.max_angle, angle);
      lengths[i] = norm(a);
    }
    const auto [shortest, longest] = std::minmax_element(lengths.begin(), lengths.end());
    quality.max_aspect_ratio = std::max(quality.max_aspect_ratio, *longest / *shortest);
    quality.longest_edge = std::max(quality.longest_edge, *longest);
  }
  return quality;
}

MeshImage image_on_surface(const QuadMesh &mesh, const Surface &surface) {
  // Gauss-Lobatto points include the corners, where a quad turns over first.
  const std::array<double, 4> nodes{0, 0.5 - std::sqrt(0.05), 0.5 + std::sqrt(0.05), 1};
  const std::array<double, 4> weights{1.0 / 12, 5.0 / 12, 5.0 / 12, 1.0 / 12};
  std::vector<Point> points;
  std::vector<Point> areas;
  for (const QuadMap &quad : quad_maps(mesh, surface))
    try {
      for (unsigned i = 0; i < 4; ++i)
        for (unsigned j = 0; j < 4; ++j) {
          points.push_back(quad.at(nodes[i], nodes[j]));
          areas.push_back(weights[i] * weights[j] * quad.area_vector(nodes[i], nodes[j]));
          // A bent side may open a corner to a straight angle.
          if (quad.is_bent() && norm(areas.back()) < 0.05 * weights[i] * weights[j] *
                                                         norm(quad.area_vector(0.5, 0.5)))
            return {points.back()};
        }
    } catch (const ComputationError &) {
      return {quad.corners()[0]};
    }

  std::vector<Point> feet = points;
  if (const auto failed = surface.geometry->try_to_project(surface.size(), feet); !failed.empty())
    return {points[failed.front()]};
  const std::vector<LocalShape> shapes = local_shapes(*surface.geometry, feet);
  MeshImage image;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const LocalShape &shape = shapes[i];
    const double d = dot(points[i] - feet[i], shape.normal);
    const double stretch = 1 + d * shape.weingarten_trace + d * d * shape.gaussian;
    const double area = dot(areas[i], shape.normal);
    const bool is_sound =
        area > 0.1 * norm(areas[i]) && stretch > 0.1 && 2 + d * shape.weingarten_trace > 0;
    if (!is_sound)
      return {points[i]};
    image.area += area / stretch;
  }
  return image;
}

} // namespace surflow
