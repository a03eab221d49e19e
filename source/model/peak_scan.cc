#include "peak_scan.h"

#include <surflow/base/host.h>
#include <surflow/discretization/quadrature/polynomials.h>
#include <surflow/formula/supplied_function.h>

#include <numeric>
#include <set>

namespace surflow {

namespace {

/// In sizes of the surface. No point is then farther than 3.5 widths from a sample, for a peak
/// exp(-r²/w²) with w = 0.001. There it still has about 15 times the mean height that its integral
/// would have over the whole surface.
constexpr double scan_spacing = 0.005;
/// A fourth difference takes five samples in a row.
constexpr std::size_t stencil_size = 5;
/// A grid is interpolated from the closest points of a quad's nodes, and lies within about 1e-6
/// sizes of the surface. That costs far less than to project each sample.
constexpr unsigned shape_degree = 7;
/// A call of Python costs as much as about a thousand samples, and many more would leave the cache.
constexpr std::size_t samples_per_call = 4000;
/// A function that is rough everywhere has only its largest anomalies looked at.
constexpr std::size_t most_suspects = 2000;

const KnownPatches::Shape &shape_of(const QuadMap &quad, const Surface &surface,
                                    KnownPatches &known) {
  const std::array<double, 3> middle = quad.at(0.5, 0.5).entries;
  if (const auto found = known.shapes.find(middle); found != known.shapes.end())
    return found->second;
  KnownPatches::Shape shape;
  const std::vector<double> &nodes = LagrangeBasis::of_degree(shape_degree).nodes();
  for (const double t : nodes)
    for (const double s : nodes)
      shape.points.push_back(quad.at(s, t));
  project_to_surface(surface, shape.points);
  shape.normals = normals(*surface.geometry, shape.points);
  return known.shapes[middle] = std::move(shape);
}

/// Samples in the middles of equal parts of a quad, row by row.
class ScanGrid {
public:
  ScanGrid(const KnownPatches::Shape &shape, double spacing)
      : along(basis_for(shape.points, 1, n_nodes, spacing)),
        across(basis_for(shape.points, n_nodes, 1, spacing)), points(interpolated(shape.points)),
        normals(interpolated(shape.normals)) {
    for (Point &normal : normals)
      normal = normalized(normal);
  }

  std::size_t n_columns() const { return along.rows; }
  std::size_t n_rows() const { return across.rows; }

private:
  static constexpr std::size_t n_nodes = shape_degree + 1;

  /// The nodes of a line lie `step` apart, and the lines `line_step`.
  static Matrix1D basis_for(const std::vector<Point> &nodes, std::size_t step,
                            std::size_t line_step, double spacing) {
    double longest = 0;
    for (std::size_t line = 0; line < n_nodes; ++line) {
      double length = 0;
      for (std::size_t i = 1; i < n_nodes; ++i)
        length +=
            norm(nodes[line * line_step + i * step] - nodes[line * line_step + (i - 1) * step]);
      longest = std::max(longest, length);
    }
    std::vector<double> places(
        std::max(stencil_size, static_cast<std::size_t>(std::ceil(longest / spacing))));
    for (std::size_t i = 0; i < places.size(); ++i)
      places[i] = (static_cast<double>(i) + 0.5) / static_cast<double>(places.size());
    return LagrangeBasis::of_degree(shape_degree).values(places);
  }

  std::vector<Point> interpolated(const std::vector<Point> &nodes) const {
    std::vector<Point> samples;
    samples.reserve(n_rows() * n_columns());
    for (std::size_t row = 0; row < n_rows(); ++row) {
      std::array<Point, n_nodes> line{};
      for (std::size_t i = 0; i < nodes.size(); ++i)
        line[i % n_nodes] += across.entries[row * n_nodes + i / n_nodes] * nodes[i];
      for (std::size_t column = 0; column < n_columns(); ++column) {
        Point sum{};
        for (std::size_t i = 0; i < n_nodes; ++i)
          sum += along.entries[column * n_nodes + i] * line[i];
        samples.push_back(sum);
      }
    }
    return samples;
  }

  Matrix1D along;
  Matrix1D across;

public:
  std::vector<Point> points;
  std::vector<Point> normals;
};

/// Gives each sample the larger of its fourth differences along both axes. At an edge, the nearest
/// whole stencil stands in.
std::vector<double> anomalies_of(const double *values, std::size_t width, const ScanGrid &grid) {
  const auto difference = [&](std::size_t i, std::size_t place, std::size_t n, std::size_t step) {
    const std::size_t back = place - (std::clamp<std::size_t>(place, 2, n - 3) - 2);
    const double *v = &values[(i - back * step) * width];
    const std::size_t s = step * width;
    double sum = 0;
    for (std::size_t c = 0; c < width; ++c, ++v)
      sum += std::abs(v[0] + v[4 * s] - 4 * (v[s] + v[3 * s]) + 6 * v[2 * s]);
    return sum;
  };
  std::vector<double> anomalies(grid.points.size());
  for (std::size_t row = 0, i = 0; row < grid.n_rows(); ++row)
    for (std::size_t column = 0; column < grid.n_columns(); ++column, ++i)
      anomalies[i] = std::max(difference(i, column, grid.n_columns(), 1),
                              difference(i, row, grid.n_rows(), grid.n_columns()));
  return anomalies;
}

struct Suspect {
  double anomaly;
  Point place;
};

void keep_largest(std::vector<Suspect> &suspects) {
  if (suspects.size() <= most_suspects)
    return;
  std::nth_element(suspects.begin(), suspects.begin() + most_suspects, suspects.end(),
                   [](const Suspect &a, const Suspect &b) { return a.anomaly > b.anomaly; });
  suspects.resize(most_suspects);
}

/// Evaluates the function on all the grids in one call.
std::vector<double> values_on(const std::vector<ScanGrid> &grids, const Program::Call &call,
                              unsigned width) {
  std::vector<Point> points;
  std::vector<Point> normals;
  for (const ScanGrid &grid : grids) {
    points.insert(points.end(), grid.points.begin(), grid.points.end());
    normals.insert(normals.end(), grid.normals.begin(), grid.normals.end());
  }
  std::vector<double> values =
      call.function->evaluate(points, normals, call.time.constant().value_or(0), width);
  // The solver reports a value that is not finite, if it meets one.
  std::replace_if(
      values.begin(), values.end(), [](double value) { return !std::isfinite(value); }, 0);
  return values;
}

/// Returns the suspects of all ranks, whose anomalies exceed a share of the function's mean size.
std::vector<Suspect> scan(const Program::Call &call,
                          const std::vector<const KnownPatches::Shape *> &shapes, double spacing,
                          double share, const Communicator &communicator) {
  std::vector<Suspect> suspects;
  double magnitude = 0;
  double n_samples = 0;
  communicator.agree_on_errors([&] {
    for (auto shape = shapes.begin(); shape != shapes.end();) {
      check_interruption();
      std::vector<ScanGrid> grids;
      for (std::size_t n = 0; n < samples_per_call && shape != shapes.end(); ++shape)
        n += grids.emplace_back(**shape, spacing).points.size();
      const unsigned width = call.part == 0 ? 1 : 3;
      const std::vector<double> values = values_on(grids, call, width);
      const double *first = values.data();
      for (const ScanGrid &grid : grids) {
        const std::size_t n = grid.points.size();
        const double on_quad = std::transform_reduce(first, first + n * width, 0.0, std::plus(),
                                                     [](double value) { return std::abs(value); });
        const std::vector<double> anomalies = anomalies_of(first, width, grid);
        for (std::size_t i = 0; i < n; ++i)
          if (anomalies[i] * static_cast<double>(n) > share * on_quad)
            suspects.push_back({anomalies[i], grid.points[i]});
        magnitude += on_quad;
        n_samples += static_cast<double>(n);
        first += n * width;
      }
      keep_largest(suspects);
    }
  });
  const double least = share * communicator.sum(magnitude) / communicator.sum(n_samples);
  suspects.erase(std::remove_if(suspects.begin(), suspects.end(),
                                [&](const Suspect &suspect) { return suspect.anomaly <= least; }),
                 suspects.end());
  suspects = communicator.join(suspects);
  keep_largest(suspects);
  return suspects;
}

} // namespace

PeakScan::PeakScan(const std::vector<Expression> &formulas, const Surface &surface,
                   const std::vector<QuadMap> &coarse, double tolerance,
                   const Communicator &communicator, KnownPatches &known)
    : spacing(scan_spacing * surface.size()) {
  const Program program(formulas);
  if (program.calls().empty())
    return;
  std::vector<const KnownPatches::Shape *> shapes;
  communicator.agree_on_errors([&] {
    for (std::size_t i = communicator.rank(); i < coarse.size(); i += communicator.size())
      shapes.push_back(&shape_of(coarse[i], surface, known));
  });
  // The components and the derivatives of a function have their peaks where it has.
  std::set<std::pair<const SuppliedFunction *, double>> scanned;
  std::vector<Point> points;
  for (const Program::Call &call : program.calls())
    if (scanned.emplace(call.function.get(), call.time.constant().value_or(0)).second)
      for (const Suspect &suspect : scan(call, shapes, spacing, 10 * tolerance, communicator))
        points.push_back(suspect.place);
  if (!points.empty())
    places.emplace(points);
}

bool PeakScan::suspects(const Box &patch, double patch_size) const {
  // The quarters of a smaller patch have their samples less than half a spacing apart.
  return places && patch_size > 1.5 * spacing &&
         norm(places->nearest(patch.center(), 1)[0].position - patch.center()) <
             patch.diameter() / 2 + spacing;
}

} // namespace surflow
