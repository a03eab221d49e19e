#include <surflow/discretization/trace/cube_grading.h>
#include <surflow/geometry/local_shape.h>

#include <boost/container_hash/hash.hpp>

#include <algorithm>

namespace surflow {

namespace {

/// Rounded down to two digits, so that it can be typed, and so that round-off in the level set
/// does not change it.
double typable(double size) {
  const double unit = std::pow(10.0, std::floor(std::log10(size) + 1e-9) - 1);
  return unit * std::floor(size / unit + 1e-6);
}

double longest_edge(const Surface &surface) {
  return surface.size() / 4.8;
}

/// At each feature, the edge with which cubic elements reach about three digits.
std::vector<double> suitable_edges(const Surface &surface, const std::vector<Feature> &features) {
  std::vector<Point> positions;
  positions.reserve(features.size());
  for (const Feature &feature : features)
    positions.push_back(feature.position);
  std::vector<double> edges;
  for (const Point &n : normals(*surface.geometry, positions)) {
    const Feature &feature = features[edges.size()];
    // Two sheets need over two cubes between them, and more if they lie askew to the grid.
    const double cubes = 2.05 * std::sqrt(std::abs(n[0]) + std::abs(n[1]) + std::abs(n[2]));
    edges.push_back(std::min(
        {longest_edge(surface), 0.5 / feature.curvature, feature.thickness / cubes, feature.room}));
  }
  return edges;
}

} // namespace

double estimated_trace_mesh_size(const Surface &surface) {
  return typable(
      std::min({longest_edge(surface), 1.25 / surface.max_curvature, surface.min_thickness / 2.6}));
}

CubeGrading CubeGrading::coarsest(const Surface &surface, const std::vector<Feature> &features) {
  const std::vector<double> edges = suitable_edges(surface, features);
  CubeGrading best(surface, features, typable(*std::min_element(edges.begin(), edges.end())));
  // Hanging nodes cost time and accuracy, so they must save a quarter of the cubes.
  double fewest = 0.75 * best.estimated_cells();
  // Edges come in powers of two, so it matters where in an octave they start.
  for (const double octaves : {0.0, 0.25, 0.5, 0.75}) {
    const double h = typable(longest_edge(surface) / std::exp2(octaves));
    CubeGrading graded(surface, features, h);
    if (const double cells = graded.estimated_cells(); cells < fewest) {
      fewest = cells;
      best = std::move(graded);
    }
  }
  return best;
}

CubeGrading CubeGrading::finer() const {
  const double h = typable(0.75 * spacing);
  return {*surface, *features, h, scale * h / spacing};
}

CubeGrading::CubeGrading(const Surface &surface, const std::vector<Feature> &features, double h,
                         double scale)
    : surface(&surface), features(&features), spacing(h), scale(scale) {
  const std::vector<double> edges = suitable_edges(surface, features);
  for (std::size_t i = 0; i < features.size(); ++i)
    if (const double halvings = std::ceil(std::log2(h / (scale * edges[i])) - 1e-5); halvings > 0)
      split_around(features[i].position, 0, static_cast<std::size_t>(halvings) - 1);
  // Cubes that touch differ by one halving at most.
  for (std::size_t depth = split.size(); depth-- > 1;)
    for (const auto &[x, y, z] : split[depth]) {
      const Point corner{static_cast<double>(x), static_cast<double>(y), static_cast<double>(z)};
      split_around(surface.box.lower + edge(depth) * (corner + Point{0.5, 0.5, 0.5}), edge(depth),
                   depth - 1);
    }
}

void CubeGrading::split_around(const Point &center, double radius, std::size_t depth) {
  split.resize(std::max(split.size(), depth + 1));
  const Place first = place_of(center - Point{radius, radius, radius}, depth);
  const Place last = place_of(center + Point{radius, radius, radius}, depth);
  for (std::int64_t x = first[0]; x <= last[0]; ++x)
    for (std::int64_t y = first[1]; y <= last[1]; ++y)
      for (std::int64_t z = first[2]; z <= last[2]; ++z)
        split[depth].insert({x, y, z});
}

bool CubeGrading::is_too_large(const Box &cube) const {
  return is_split(cube.center(), std::lround(std::log2(spacing / (cube.upper - cube.lower)[0])));
}

double CubeGrading::estimated_cells() const {
  double area = 0;
  double density = 0;
  for (const Feature &feature : *features) {
    std::size_t depth = 0;
    while (is_split(feature.position, depth))
      ++depth;
    area += feature.area;
    density += feature.area * cut_cubes_per_area(edge(depth));
  }
  return surface->area() * density / area;
}

bool CubeGrading::is_split(const Point &point, std::size_t depth) const {
  return depth < split.size() && split[depth].count(place_of(point, depth)) > 0;
}

CubeGrading::Place CubeGrading::place_of(const Point &point, std::size_t depth) const {
  const Point x = (1 / edge(depth)) * (point - surface->box.lower);
  return {std::llround(std::floor(x[0])), std::llround(std::floor(x[1])),
          std::llround(std::floor(x[2]))};
}

std::size_t CubeGrading::Hash::operator()(const Place &place) const {
  return boost::hash_value(place);
}

} // namespace surflow
