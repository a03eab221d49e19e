#include "target.h"

#include <surflow/geometry/local_shape.h>

namespace surflow::meshing {

void Target::update_sizes(std::vector<Vertex> &vertices) const {
  for (Vertex &vertex : vertices)
    vertex.size = size_at(vertex.position);
}

void Target::slide(std::vector<Vertex> &vertices, const std::vector<Point> &shifts) const {
  std::vector<Point> destinations = positions(vertices);
  for (std::size_t v = 0; v < vertices.size(); ++v)
    if (vertices[v].place == Place::inside)
      destinations[v] += shifts[v] - dot(shifts[v], vertices[v].normal) * vertices[v].normal;
  for (const std::size_t v : surface.geometry->try_to_project(surface.size(), destinations))
    destinations[v] = vertices[v].position;
  for (std::size_t v = 0; v < vertices.size(); ++v)
    if (const Vertex &vertex = vertices[v]; vertex.place == Place::rim) {
      const RimCurve &curve = surface.rims.curves[vertex.curve];
      const Point tangent = tangent_of(curve, vertex.position, vertex.normal);
      destinations[v] = point_on_curve(*surface.geometry, curve,
                                       vertex.position + dot(shifts[v], tangent) * tangent,
                                       2 * vertex.size * tangent)
                            .value_or(vertex.position);
    }
  const std::vector<Point> new_normals = normals(*surface.geometry, destinations);
  for (std::size_t v = 0; v < vertices.size(); ++v)
    if (dot(new_normals[v], vertices[v].normal) > 0.5) {
      vertices[v].position = destinations[v];
      vertices[v].normal = new_normals[v];
    }
}

Vertex middle_of(const std::vector<Vertex> &vertices, const unsigned *corners, unsigned n) {
  Vertex middle;
  for (unsigned i = 0; i < n; ++i) {
    middle.position += 1.0 / n * vertices[corners[i]].position;
    middle.normal += vertices[corners[i]].normal;
    middle.size += vertices[corners[i]].size / n;
  }
  // On a parabola, the tangent at an end passes twice as high over the chord's middle as the curve.
  Point lift{};
  for (unsigned i = 0; i < n; ++i) {
    const Vertex &corner = vertices[corners[i]];
    lift += 0.5 / n * dot(corner.position - middle.position, corner.normal) * corner.normal;
  }
  return {middle.position + lift, normalized(middle.normal), middle.size, vertices[corners[0]].arm};
}

} // namespace surflow::meshing
