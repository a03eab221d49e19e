// The signed distance to the mesh, blurred by a Gaussian G, is smooth, but its zero set has shrunk.
// Each correction subtracts the blurred values that remain at the mesh's vertices. After n of them
// the shape is filtered by 1 - (1 - G)^(n+1), which keeps long waves and removes short ones.
// Where a mesh has folds and fins below the filter's width, the corrections want zeros all across
// them. That flattens the function and riddles its zero set, so they are eased there.

#include "smoothing.h"

#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/geometry/point_tree.h>

#include "../../spreading.h"
#include "open_distance.h"
#include "signed_distance.h"

#include <algorithm>
#include <tuple>

namespace surflow::surface_files {
namespace {

constexpr double width = smoothing_width;
/// Longer edges, in grid steps, get further points for the fit, which would sag between their ends.
constexpr double max_edge = 2 * width;
constexpr double min_slope = 0.35;
/// Each time that the critic names a place, the samples within this many grid steps of it keep only
/// a share of their weight.
constexpr double reach_of_easing = 2 * width;
constexpr double share_after_easing = 0.6;

struct Sample {
  Point position;
  double weight = 0;
  double target = 0;
  /// It leads from the place where the error is measured to the position, where it is corrected.
  Point offset{};
};

/// The corners of the triangles, each with its share of the area.
std::vector<Sample> corner_samples(const std::vector<Triangle> &triangles) {
  std::vector<Sample> corners;
  for (const Triangle &triangle : triangles)
    for (const Point &corner : triangle)
      corners.push_back({corner, norm(area_vector(triangle)) / 3});
  // Sorting by z first also makes the passes over the grid local.
  std::sort(corners.begin(), corners.end(), [](const Sample &a, const Sample &b) {
    return std::tie(a.position[2], a.position[1], a.position[0]) <
           std::tie(b.position[2], b.position[1], b.position[0]);
  });
  std::vector<Sample> samples;
  for (const Sample &corner : corners)
    if (!samples.empty() && samples.back().position.entries == corner.position.entries)
      samples.back().weight += corner.weight;
    else
      samples.push_back(corner);
  return samples;
}

/// These samples lie on the mesh's continuation, and stand for the error at the rim.
void add_samples_beyond_rims(const Mesh &mesh, std::vector<Sample> &samples) {
  constexpr int n_rows = 4;
  const std::set<std::pair<unsigned, unsigned>> open = mesh.open_edges();
  for (const Face &face : mesh.faces)
    for (unsigned c = 0; c < face.size; ++c) {
      if (open.count({face[c], face[c + 1]}) == 0)
        continue;
      const Point &start = mesh.vertices[face[c]];
      const Point edge = mesh.vertices[face[c + 1]] - start;
      const Point outward =
          normalized(cross(edge, cross(edge, mesh.vertices[face[c + 2]] - start)));
      const double n_parts = std::ceil(norm(edge) / max_edge);
      for (int part = 0; part <= n_parts && std::isfinite(norm(outward)); ++part)
        for (int row = 0; row < n_rows; ++row) {
          const Point offset = (row + 0.5) * width * outward;
          const double share = part == 0 || part == n_parts ? 0.5 : 1;
          samples.push_back({start + part / n_parts * edge + offset,
                             share * norm(edge) / n_parts * width, 0, offset});
        }
    }
}

/// The value that the spline should have at a point of the mesh: zero, unless the mesh bounds a
/// sheet or a gap too thin for the filter. Across those, the blurred distance is the parabola
/// ±0.4 n² / width + constant, and the slightest error in the constant would change the topology.
/// So they are widened until the slope at their walls is `min_slope`.
double target(const Spline &spline, const Point &point) {
  std::array<double, n_derivatives(2)> jet{};
  spline.evaluate<2>(point, jet.data());
  const double lack = min_slope * min_slope - (jet[1] * jet[1] + jet[2] * jet[2] + jet[3] * jet[3]);
  const double bend = jet[derivative_index(2, 0, 0)] + jet[derivative_index(0, 2, 0)] +
                      jet[derivative_index(0, 0, 2)];
  return -std::max(lack, 0.0) * width / 1.6 * std::clamp(bend * width / 0.4, -1.0, 1.0);
}

void aim_samples(const Spline &spline, std::vector<Sample> &samples) {
  const Node shape = spline.coefficients.shape;
  // With these weights the blur's eigenvalues lie in [0, 1], also where two sheets are close.
  const Spline density = blurred(samples, shape, [](const Sample &) { return 1.0; });
  for (Sample &sample : samples) {
    sample.weight /= density.value(sample.position) + 1e-300;
    sample.target = target(spline, sample.position - sample.offset);
  }
}

void ease_near(const std::vector<Point> &places, const Frame &frame, std::vector<Sample> &samples) {
  const PointTree tree(places);
  for (Sample &sample : samples)
    if (const Point nearest = tree.nearest(frame.to_space(sample.position), 1)[0].position;
        norm(frame.to_grid(nearest) - sample.position) < reach_of_easing)
      sample.weight *= share_after_easing;
}

Spline without_shrinking(Spline spline, const std::vector<Sample> &samples) {
  const Node shape = spline.coefficients.shape;
  for (int i = 0; i < n_corrections; ++i) {
    const Spline excess = blurred(samples, shape, [&](const Sample &sample) {
      return spline.value(sample.position - sample.offset) - sample.target;
    });
    for (std::size_t node = 0; node < excess.coefficients.values.size(); ++node)
      spline.coefficients.values[node] -= excess.coefficients.values[node];
  }
  return spline;
}

/// An open mesh's continuation shrinks too, and so leaves a wave beside the rim. Correcting it like
/// the rim removes that on a tube or a cone, but adds to it where the continuation bends less than
/// the mesh, as on a cap. So both ways are tried.
Spline open_without_shrinking(const Spline &spline, const Mesh &mesh, std::vector<Sample> samples) {
  std::vector<Sample> wider = samples;
  add_samples_beyond_rims(mesh, wider);
  aim_samples(spline, wider);
  aim_samples(spline, samples);
  const auto misfit = [&](const Spline &corrected) {
    double squares = 0;
    for (const Sample &sample : samples)
      squares += sample.weight * std::pow(corrected.value(sample.position) - sample.target, 2);
    return squares;
  };
  Spline plain = without_shrinking(spline, samples);
  Spline continued = without_shrinking(spline, wider);
  return std::move(misfit(continued) < misfit(plain) ? continued : plain);
}

/// Negates the distances inside. Overlaps thinner than the grid can resolve are let pass.
void add_signs(Grid<double> &distance, const Mesh &mesh, const Frame &frame) {
  const Grid<int> winding = winding_numbers(mesh, distance.shape);
  distance.for_each([&](const Node &node) {
    if (winding[node] != 0 && winding[node] != 1 && distance[node] > 0.5)
      throw InputError(concat("the mesh passes through itself near ",
                              to_string(frame.to_space(position(node))),
                              ". Unite or separate the overlapping parts in a mesh editor."));
    if (winding[node] > 0)
      distance[node] = -distance[node];
  });
}

/// Drops the outermost layers, which a filter distorts.
Grid<double> trimmed(const Grid<double> &grid, int layers) {
  Grid<double> inner(
      {grid.shape[0] - 2 * layers, grid.shape[1] - 2 * layers, grid.shape[2] - 2 * layers});
  inner.for_each([&](const Node &node) {
    inner[node] = grid[{node[0] + layers, node[1] + layers, node[2] + layers}];
  });
  return inner;
}

constexpr int distorted_layers = 3;

} // namespace

Smoother::Smoother(const Mesh &mesh)
    : mesh(mesh), box(box_around(mesh.vertices)),
      body_thickness(mesh.is_open() ? std::sqrt(mesh.area() / (2 * M_PI))
                                    : 3 * mesh.volume() / mesh.area()) {}

/// Room for the stencils, and for cut cells, which reach out by a part of the body's thickness.
double Smoother::margin(double length) const {
  const double spacing = length / width;
  return distorted_layers * spacing +
         std::max((2 * Spline::reach + 2) * spacing, body_thickness / 3);
}

Point Smoother::grid_shape(double length) const {
  Point shape{};
  for (unsigned axis = 0; axis < 3; ++axis)
    shape[axis] =
        1 + std::ceil((box.upper[axis] - box.lower[axis] + 2 * margin(length)) * width / length);
  return shape;
}

double Smoother::shortest_length(double max_nodes) const {
  for (double length = box.diameter();; length /= 1.02) {
    const Point shape = grid_shape(length / 1.02);
    if (shape[0] * shape[1] * shape[2] > max_nodes)
      return length;
  }
}

Smoothed Smoother::smooth(double length, const Critic &critic) const {
  const Point sizes = grid_shape(length);
  const Node shape{int(sizes[0]), int(sizes[1]), int(sizes[2])};
  const double spacing = length / width;
  // A centred grid keeps the mirror symmetries of the mesh.
  const Frame frame{box.center() - 0.5 * spacing * (sizes - Point{1, 1, 1}), spacing};
  Mesh on_grid = mesh;
  for (Point &vertex : on_grid.vertices)
    vertex = frame.to_grid(vertex);

  const std::vector<Triangle> triangles = small_triangles(on_grid, max_edge);
  Spline spline{mesh.is_open() ? signed_distance_to_open(on_grid, shape)
                               : NearestTriangles(triangles, shape).distance};
  if (!mesh.is_open())
    add_signs(spline.coefficients, on_grid, frame);
  blur(spline.coefficients, std::sqrt(width * width - 0.5));
  std::vector<Sample> samples = corner_samples(triangles);
  if (!mesh.is_open())
    aim_samples(spline, samples);
  for (;;) {
    const Spline corrected = mesh.is_open() ? open_without_shrinking(spline, on_grid, samples)
                                            : without_shrinking(spline, samples);
    Smoothed smoothed{length,
                      {frame.to_space(double(distorted_layers) * Point{1, 1, 1}), spacing},
                      {trimmed(corrected.coefficients, distorted_layers)}};
    const std::vector<Point> places = critic(smoothed);
    if (places.empty())
      return smoothed;
    ease_near(places, frame, samples);
  }
}

} // namespace surflow::surface_files
