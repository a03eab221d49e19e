#include "feature_search.h"

#include "faults.h"

#include <algorithm>
#include <utility>

namespace surflow::meshing {
namespace {

/// The smallest angle, in radians, that counts as a crease.
constexpr double min_crease_angle = 2e-3;

/// The distance from each vertex, along `side` times its normal, to the next change of sign. The
/// steps grow, and may pass over a thin sheet. That sheet is then thinner than this distance.
std::vector<double> cast_rays(const LevelSet &level_set, double size,
                              const std::vector<Vertex> &starts, double side, double known_gap) {
  struct Ray {
    unsigned start;
    double clear;
    double beyond;
  };
  const auto values_at = [&](const std::vector<Ray> &rays, double weight) {
    std::vector<Point> points(rays.size());
    for (std::size_t i = 0; i < rays.size(); ++i) {
      const double distance = (1 - weight) * rays[i].clear + weight * rays[i].beyond;
      points[i] = starts[rays[i].start].position + side * distance * starts[rays[i].start].normal;
    }
    return values(level_set, points);
  };

  // Nothing lies beyond this box, and a spline is slow to evaluate there.
  const Box bounds = box_around(positions(starts), 0.02 * size);
  const auto is_within = [&](const Ray &ray) {
    const Point tip = starts[ray.start].position + side * ray.beyond * starts[ray.start].normal;
    return ray.beyond < size && bounds.meets({tip, tip});
  };
  std::vector<Ray> flying;
  std::vector<Ray> hits;
  for (unsigned v = 0; v < starts.size(); ++v)
    flying.push_back({v, 0, std::min(starts[v].size, known_gap / 2)});
  while (!flying.empty()) {
    const std::vector<double> phi = values_at(flying, 1);
    std::size_t kept = 0;
    for (std::size_t i = 0; i < phi.size(); ++i)
      if (const Ray ray = flying[i]; side * phi[i] < 0)
        hits.push_back(ray);
      else if (is_within(ray))
        flying[kept++] = {ray.start, ray.beyond, 1.5 * ray.beyond};
    flying.resize(kept);
  }
  for (unsigned iteration = 0; iteration < 8; ++iteration) {
    const std::vector<double> phi = values_at(hits, 0.5);
    for (std::size_t i = 0; i < hits.size(); ++i)
      (side * phi[i] < 0 ? hits[i].beyond : hits[i].clear) = (hits[i].clear + hits[i].beyond) / 2;
  }

  std::vector<double> distances(starts.size(), std::numeric_limits<double>::infinity());
  for (const Ray &ray : hits)
    distances[ray.start] = (ray.clear + ray.beyond) / 2;
  return distances;
}

/// The vertices, with the mean length of their edges as size.
std::vector<Vertex> with_spacing(const TriangleMesh &mesh) {
  std::vector<Vertex> vertices = mesh.vertices;
  for (unsigned v = 0; v < vertices.size(); ++v) {
    double sum = 0;
    mesh.for_each_edge_from(
        v, [&](unsigned h) { sum += norm(vertices[mesh.to(h)].position - vertices[v].position); });
    vertices[v].size = sum / mesh.valence(v);
  }
  return vertices;
}

/// Whether the shapes at the ends of a step explain how the normal turns and the surface rises.
bool is_smooth_between(const LocalShape &a, const LocalShape &b, const Point &step, double noise) {
  const Point crease = b.normal - a.normal - 0.5 * (a.turn(step) + b.turn(step));
  const double jump =
      dot(step, 0.5 * (a.normal + b.normal) - 1.0 / 12 * (b.turn(step) - a.turn(step)));
  return norm(crease) < min_crease_angle &&
         std::abs(jump) < min_crease_angle / 4 * norm(step) + noise;
}

/// Halves the edges that are not smooth between their ends. On a smooth surface that stops soon,
/// with samples on every narrow ridge. At a crease it does not.
void sample_ridges(const LevelSet &level_set, double size, const TriangleMesh &mesh,
                   std::vector<LocalShape> shapes, std::vector<Feature> &features) {
  const double noise = 1e-8 * size + 1e-14 * norm(features[0].position);
  std::vector<std::array<unsigned, 2>> edges;
  const auto add_if_unexplained = [&](unsigned a, unsigned b) {
    const Point step = features[b].position - features[a].position;
    if (is_smooth_between(shapes[a], shapes[b], step, noise))
      return;
    if (norm(step) < 1e-10 * size + 1e-13 * norm(features[a].position))
      throw not_smooth(location(features[a].position, 1e-5 * size));
    edges.push_back({a, b});
  };
  for (unsigned h = 0; h < mesh.n_half_edges(); ++h)
    if (mesh.is_edge(h))
      add_if_unexplained(mesh.from(h), mesh.to(h));

  for (unsigned depth = 0; !edges.empty(); ++depth) {
    std::vector<Point> middles;
    middles.reserve(edges.size());
    for (const auto &[a, b] : edges)
      middles.push_back(0.5 * (features[a].position + features[b].position));
    if (depth == 60 || edges.size() > 20 * std::size_t{mesh.n_half_edges()})
      throw not_smooth(location(middles.front(), 1e-5 * size));
    for (const LocalShape &shape : project_or_refuse(level_set, size, middles))
      shapes.push_back(shape);
    std::size_t i = 0;
    for (const auto &[a, b] : std::exchange(edges, {})) {
      const unsigned middle = features.size();
      features.push_back({middles[i++], shapes[middle].max_curvature()});
      const auto distance = [&](unsigned c, unsigned d) {
        return norm(features[c].position - features[d].position);
      };
      // An edge may span a gap, and then its halves get no shorter.
      if (level_set.is_surely_smooth() &&
          std::max(distance(a, middle), distance(middle, b)) > 0.8 * distance(a, b))
        continue;
      add_if_unexplained(a, middle);
      add_if_unexplained(middle, b);
    }
  }
}

/// Climbs from a sample to the peak of curvature beside it. At the tip of a cone there is none.
Feature curvature_peak(const LevelSet &level_set, double size, const Feature &start, double step) {
  Feature peak{start.position, start.curvature, start.thickness};
  for (unsigned iteration = 0, idle = 0; iteration < 200 && idle < 6; ++iteration) {
    const Tangents t(local_shapes(level_set, {peak.position})[0].normal);
    std::vector<Point> around;
    for (const Point &direction : {t.first, t.second})
      for (const double length : {-step, step})
        around.push_back(peak.position + length * direction);
    const bool is_projected = level_set.try_to_project(size, around).empty();
    const std::vector<LocalShape> shapes = local_shapes(level_set, around);
    const double before = peak.curvature;
    bool is_level = is_projected;
    for (std::size_t i = 0; is_projected && i < around.size(); ++i) {
      is_level &= std::abs(shapes[i].max_curvature() - before) < 0.02 * before;
      if (shapes[i].max_curvature() > 1.002 * peak.curvature)
        peak = {around[i], shapes[i].max_curvature()};
    }
    if (is_level)
      break;
    idle = peak.curvature > before ? 0 : idle + 1;
    step /= idle > 0 ? 2 : 1;
    if (step < 1e-8 * size && peak.curvature > 100 * start.curvature)
      throw not_smooth(location(peak.position, 1e-5 * size));
  }
  return peak;
}

} // namespace

std::vector<LocalShape> project_or_refuse(const LevelSet &level_set, double size,
                                          std::vector<Point> &points) {
  if (const auto failed = level_set.try_to_project(size, points); !failed.empty())
    throw not_smooth(location(points[failed.front()], 1e-5 * size));
  std::vector<LocalShape> shapes = local_shapes(level_set, points);
  for (std::size_t i = 0; i < points.size(); ++i)
    if (!std::isfinite(shapes[i].gaussian))
      throw not_smooth(location(points[i], 1e-5 * size));
  return shapes;
}

std::vector<Feature> find_features(const LevelSet &level_set, double size, const TriangleMesh &mesh,
                                   const std::vector<LocalShape> &shapes, double known_gap) {
  std::vector<Vertex> starts = with_spacing(mesh);
  for (Vertex &start : starts)
    start.size = std::max(start.size, 1e-10 * size);
  const std::vector<double> inward = cast_rays(level_set, size, starts, -1, known_gap);
  const std::vector<double> outward = cast_rays(level_set, size, starts, 1, known_gap);
  std::vector<Feature> features;
  for (std::size_t v = 0; v < starts.size(); ++v)
    features.push_back(
        {starts[v].position, shapes[v].max_curvature(), std::min(inward[v], outward[v])});
  for (unsigned h = 0; h < mesh.n_half_edges(); ++h) {
    if (!mesh.is_in_film(h))
      continue;
    Feature &corner = features[mesh.from(h)];
    corner.area += norm(cross(starts[mesh.to(h)].position - corner.position,
                              starts[mesh.apex(h)].position - corner.position)) /
                   6;
  }

  sample_ridges(level_set, size, mesh, shapes, features);
  for (unsigned v = 0; v < starts.size(); ++v) {
    double highest = 0;
    double lowest = features[v].curvature;
    mesh.for_each_edge_from(v, [&](unsigned h) {
      highest = std::max(highest, features[mesh.to(h)].curvature);
      lowest = std::min(lowest, features[mesh.to(h)].curvature);
    });
    // From a rim, the climb would leave the film.
    if (starts[v].place == Place::inside &&
        features[v].curvature > std::max({highest, 1.02 * lowest, 0.1 / size}))
      features.push_back(curvature_peak(level_set, size, features[v], starts[v].size / 2));
  }
  return features;
}

} // namespace surflow::meshing
