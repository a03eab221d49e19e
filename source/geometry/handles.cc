#include <surflow/geometry/handles.h>
#include <surflow/geometry/surface.h>

#include <algorithm>

namespace surflow {

Handles::Handles(std::vector<Point> given_points, std::vector<double> given_phases,
                 std::shared_ptr<const Geometry> function)
    : points(std::move(given_points)), phases(std::move(given_phases)),
      n_ways(phases.size() / points.size()), geometry(std::move(function)),
      point_normals(normals(*geometry, points)), tree(points),
      nudge(1e-6 * box_around(points).diameter() * Point{0.4837, 0.6011, 0.6361}) {}

unsigned Handles::point_near(const Point &place) const {
  const Point x = place + nudge;
  const Point normal = normals(*geometry, {x})[0];
  const auto rank = [&](const PointTree::Neighbor &neighbor) {
    return std::pair(!(dot(point_normals[neighbor.index], normal) > 0),
                     norm(neighbor.position - x));
  };
  const std::vector<PointTree::Neighbor> near = tree.nearest(x, 12);
  return std::min_element(near.begin(), near.end(),
                          [&](auto &a, auto &b) { return rank(a) < rank(b); })
      ->index;
}

} // namespace surflow
