#include "curves.h"

#include <map>

namespace surflow::surface_files {
namespace {

/// The unit vector that is perpendicular to an edge and points to a third corner of its face.
Point into_face(const Point &a, const Point &b, const Point &third) {
  return normalized(cross(cross(b - a, third - a), b - a));
}

} // namespace

FileCurves::FileCurves(const Polygons &polygons) {
  const std::vector<Point> &x = polygons.vertices;
  std::map<std::pair<std::size_t, std::size_t>, std::vector<Point>> sides;
  for (const MeshCurve &curve : polygons.curves)
    for (const auto &[a, b] : curve.edges)
      sides[std::minmax(a, b)];
  for (const std::vector<std::size_t> &face : polygons.faces)
    for (std::size_t c = 0; c < face.size() && !sides.empty(); ++c) {
      const std::size_t next = face[(c + 1) % face.size()];
      if (const auto found = sides.find(std::minmax(face[c], next)); found != sides.end())
        found->second.push_back(into_face(x[face[c]], x[next], x[face[(c + 2) % face.size()]]));
    }
  std::vector<Point> points;
  for (const MeshCurve &curve : polygons.curves) {
    for (const auto &[a, b] : curve.edges) {
      const std::vector<Point> &own = sides[std::minmax(a, b)];
      segments.push_back({names.size(), own.size() == 1 ? own[0] : Point{}});
      points.push_back(0.5 * (x[a] + x[b]));
    }
    names.push_back(curve.name);
  }
  middles.emplace(points);
}

std::vector<FileCurves::Segment> FileCurves::between(const Point &a, const Point &b) const {
  // An edge may have two lips, each of which is in several groups.
  constexpr unsigned most_per_edge = 32;
  // Merging has moved the ends by a thousandth of an edge at most.
  constexpr double tolerance = 0.01;
  const Point middle = 0.5 * (a + b);
  std::vector<Segment> found;
  for (const auto &[index, position] : middles->nearest(middle, most_per_edge))
    if (norm(position - middle) < tolerance * norm(b - a))
      found.push_back(segments[index]);
  return found;
}

bool FileCurves::follow(const Mesh &mesh, const std::vector<std::size_t> &loop) const {
  for (std::size_t i = 0; i < loop.size(); ++i)
    if (!between(mesh.vertices[loop[i]], mesh.vertices[loop[(i + 1) % loop.size()]]).empty())
      return true;
  return false;
}

std::vector<MeshCurve> FileCurves::on_rims(const Mesh &mesh) const {
  if (segments.empty())
    return {};
  std::vector<MeshCurve> curves;
  for (const std::string &name : names)
    curves.push_back({name, {}});
  const auto open = mesh.open_edges();
  const std::vector<Point> &x = mesh.vertices;
  for (const Face &face : mesh.faces)
    for (unsigned c = 0; c < face.size; ++c) {
      if (open.count({face[c], face[c + 1]}) == 0)
        continue;
      const Point inward = into_face(x[face[c]], x[face[c + 1]], x[face[c + 2]]);
      const auto is_opposite = [&](const Segment &s) { return dot(s.inward, inward) < 0; };
      const std::vector<Segment> found = between(x[face[c]], x[face[c + 1]]);
      // A file may list just one lip of a slit, which then stands for both.
      const bool has_own = !std::all_of(found.begin(), found.end(), is_opposite);
      for (const Segment &segment : found)
        if (!has_own || !is_opposite(segment))
          curves[segment.curve].edges.push_back({face[c], face[c + 1]});
    }
  curves.erase(std::remove_if(curves.begin(), curves.end(),
                              [](const MeshCurve &curve) { return curve.name.empty(); }),
               curves.end());
  return curves;
}

} // namespace surflow::surface_files
