#include <surflow/analysis/located_points.h>
#include <surflow/analysis/vortices.h>
#include <surflow/geometry/local_shape.h>
#include <surflow/geometry/point_tree.h>

#include "stagnation_points.h"

#include <complex>
#include <tuple>

namespace surflow {

namespace {

constexpr std::size_t points_on_ring = 64;
/// Rings have these radii, in widths of the cell at their centre.
constexpr std::array ring_radii{1.5, 3.0, 6.0, 12.0};
/// So many zeros within a ring are the noise of a film at rest.
constexpr int crowd = 12;
/// A ring's chords miss its velocities by about this share of the largest.
constexpr double chord_error = 1e-3;
/// A ring holds no cells that are worth splitting below this share of its radius.
constexpr double finest_in_ring = 0.125;

/// A circle on the surface around a zero that the error may have made or moved. If the flow circles
/// the ring, there is a vortex within, however flat. A line of zeros crosses every ring.
struct Ring {
  const StagnationPoint *zero;
  double radius;
  Tangents plane;
  std::vector<Point> points;

  bool holds(const Point &point, double margin = 0) const {
    return norm(point - zero->position) < radius + margin;
  }
};

std::complex<double> on_unit_circle(std::size_t i) {
  return std::polar(1.0, 2 * M_PI * static_cast<double>(i) / points_on_ring);
}

/// Returns nothing if the ring leaves the film, or the surface curves too much for it.
std::optional<Ring> ring_around(const StagnationPoint &zero, double radius,
                                const Surface &surface) {
  Ring ring{&zero, radius, Tangents(normals(*surface.geometry, {zero.position})[0]), {}};
  for (std::size_t i = 0; i < points_on_ring; ++i)
    ring.points.push_back(zero.position + radius * (on_unit_circle(i).real() * ring.plane.first +
                                                    on_unit_circle(i).imag() * ring.plane.second));
  const std::vector<Point> flat = ring.points;
  if (!surface.geometry->try_to_project(surface.size(), ring.points).empty())
    return {};
  for (std::size_t i = 0; i < points_on_ring; ++i)
    if (const Point &point = ring.points[i]; norm(point - flat[i]) > radius / 3 ||
                                             !surface.box.meets({point, point}) ||
                                             !surface.rims.enclose(point))
      return {};
  return ring;
}

/// If the velocity turns once along the ring, and more around it than through it, this is the least
/// speed on the way. Otherwise it is zero.
double circling_speed(const Ring &ring, const double *velocities) {
  std::vector<std::complex<double>> u;
  for (const double *row = velocities; u.size() < points_on_ring; row += 3) {
    const Point velocity{row[0], row[1], row[2]};
    u.emplace_back(dot(velocity, ring.plane.first), dot(velocity, ring.plane.second));
  }
  double turn = 0;
  double least = HUGE_VAL;
  double largest = 0;
  // Its real part is the flux, and its imaginary part the circulation.
  std::complex<double> sum;
  for (std::size_t i = 0; i < points_on_ring; ++i) {
    const std::complex<double> step = u[(i + 1) % points_on_ring] - u[i];
    const double nearest = std::clamp(-std::real(u[i] / step), 0.0, 1.0);
    turn += std::arg(1.0 + step / u[i]);
    least = std::min(least, std::abs(u[i] + nearest * step));
    largest = std::max(largest, std::abs(u[i]));
    sum += u[i] / on_unit_circle(i);
  }
  // As at a single zero, a spiral counts as a vortex unless it is nearly a source or a sink.
  constexpr double least_circulation_per_flux = 0.2;
  const bool circles = std::abs(turn - 2 * M_PI) < 1 &&
                       std::abs(sum.imag()) > least_circulation_per_flux * std::abs(sum.real());
  return circles ? least - chord_error * largest : 0;
}

/// The error of the velocity, from that of its gradient.
double speed_noise(double gradient_noise, double cell_size, const Discretization &discretization) {
  return gradient_noise * cell_size / (2 * discretization.degree);
}

/// The cells of this rank that lie within the ring, or on it.
std::vector<unsigned> cells_in(const Ring &ring, const Mesh &mesh) {
  std::vector<unsigned> cells;
  for (unsigned cell = 0; cell < mesh.n_cells(); ++cell)
    if (const Box box = mesh.box_of(cell); ring.holds(box.center(), box.diameter() / 2))
      cells.push_back(cell);
  return cells;
}

/// Those around each uncertain zero that could be a centre, from the smallest on.
std::vector<Ring> rings_around(const std::vector<StagnationPoint> &zeros, const Surface &surface) {
  std::vector<Ring> rings;
  if (zeros.empty())
    return rings;
  const PointTree tree(positions_of(zeros));
  for (const StagnationPoint &zero : zeros) {
    if (zero.is_certain || zero.kind == StagnationPoint::saddle)
      continue;
    const std::vector<PointTree::Neighbor> near = tree.nearest(zero.position, crowd);
    for (const double widths : ring_radii) {
      const double radius = widths * zero.cell_size;
      const auto n_within = [&](double reach) {
        return std::count_if(near.begin(), near.end(), [&](const PointTree::Neighbor &other) {
          return norm(other.position - zero.position) < reach;
        });
      };
      if (n_within(radius) == crowd)
        break;
      // A ring that passes another zero tells nothing.
      if (n_within(radius + zero.cell_size / 2) > n_within(radius - zero.cell_size / 2))
        continue;
      const std::optional<Ring> ring = ring_around(zero, radius, surface);
      if (!ring)
        break;
      rings.push_back(*ring);
    }
  }
  return rings;
}

/// The smallest ring that the flow circles, for each uncertain zero that has one.
std::vector<Ring> circled_rings(const std::vector<StagnationPoint> &zeros,
                                const Discretization &discretization, const Flow &flow,
                                const std::vector<double> &noise) {
  std::vector<Ring> rings = rings_around(zeros, discretization.surface);
  if (rings.empty())
    return rings;
  std::vector<Point> points;
  for (const Ring &ring : rings)
    points.insert(points.end(), ring.points.begin(), ring.points.end());
  const std::vector<double> velocities =
      LocatedPoints(discretization, std::move(points)).values_of(flow.velocity);
  const Mesh &mesh = discretization.mesh();
  std::vector<Ring> circled;
  for (std::size_t i = 0; i < rings.size(); ++i) {
    const StagnationPoint &zero = *rings[i].zero;
    const double speed = circling_speed(rings[i], &velocities[3 * points_on_ring * i]);
    if (!(speed > speed_noise(zero.noise, zero.cell_size, discretization)) ||
        (!circled.empty() && circled.back().zero == &zero))
      continue;
    double error = 0;
    for (const unsigned cell : cells_in(rings[i], mesh))
      error = std::max(error, speed_noise(noise[cell], mesh.size_of(cell), discretization));
    if (speed > mesh.communicator.max(error))
      circled.push_back(rings[i]);
  }
  return circled;
}

/// The one vortex that stands for all the uncertain zeros within a ring.
Vortex blurred_vortex(const Ring &ring, const std::vector<StagnationPoint> &zeros,
                      const Surface &surface) {
  Vortex sum;
  double count = 0;
  for (const StagnationPoint &zero : zeros)
    if (!zero.is_certain && ring.holds(zero.position)) {
      sum = {sum.position + zero.position, sum.vorticity + zero.vorticity};
      ++count;
    }
  std::vector<Point> mean{1 / count * sum.position};
  surface.geometry->try_to_project(surface.size(), mean);
  return {mean[0], sum.vorticity / count};
}

std::vector<double> gradient_noise(const Mesh &mesh, const Measures &measures,
                                   const std::optional<ErrorEstimate> &estimate) {
  // Without an estimate, the error in the divergence shows how large that in the velocity gradient
  // is.
  std::vector<double> noise(
      mesh.n_cells(), std::min(3 * measures.divergence_error, 0.03 * measures.velocity_gradient) /
                          std::sqrt(measures.area));
  // At some points the error is several times its mean over the cell.
  for (std::size_t cell = 0; estimate && cell < noise.size(); ++cell)
    noise[cell] = 3 * estimate->cells[cell].gradient_noise;
  return noise;
}

} // namespace

bool velocity_is_resolved(const Discretization &discretization, const Model &model,
                          const Measures &measures, const std::optional<ErrorEstimate> &estimate) {
  if (estimate)
    return estimate->velocity < measures.norms.at("velocity_l2") / 2;
  // The tilt of Γ_h turns this share of a gradient force into one that drives a flow.
  const double size = discretization.surface.size();
  const double leak = 1e-10 + 0.1 * measures.normal_error * discretization.mesh_size() / size;
  const double drag =
      2 * mean_value(discretization, model.viscosity) * measures.velocity_gradient / size +
      mean_value(discretization, model.friction) * measures.norms.at("velocity_l2");
  // The pressure that a tension makes leaks nothing.
  const double gradient_force = model.tension ? measures.force : measures.pressure_gradient;
  return drag > leak * gradient_force &&
         measures.divergence_error < 0.3 * measures.velocity_gradient;
}

Vortices find_vortices(const Discretization &discretization, const Flow &flow,
                       const Measures &measures, const std::optional<ErrorEstimate> &estimate) {
  const Mesh &mesh = discretization.mesh();
  const std::vector<double> noise = gradient_noise(mesh, measures, estimate);
  const std::vector<StagnationPoint> zeros = stagnation_points(discretization, flow, noise);
  Vortices vortices{{}, std::vector<bool>(mesh.n_cells(), false)};
  std::vector<Vortex> &centers = vortices.centers;
  for (const StagnationPoint &zero : zeros)
    if (zero.is_certain && zero.kind == StagnationPoint::center)
      centers.push_back({zero.position, zero.vorticity});
  for (const Ring &ring : circled_rings(zeros, discretization, flow, noise)) {
    for (const unsigned cell : cells_in(ring, mesh))
      if (mesh.size_of(cell) > finest_in_ring * ring.radius)
        vortices.blurred_cells[cell] = true;
    if (std::none_of(centers.begin(), centers.end(),
                     [&](const Vortex &known) { return ring.holds(known.position); }))
      centers.push_back(blurred_vortex(ring, zeros, discretization.surface));
  }

  // Rounded coordinates keep the order of symmetric vortices free of noise.
  const auto rounded = [spacing = 0.01 * discretization.surface.size()](const Vortex &vortex) {
    const Point x = (1 / spacing) * vortex.position;
    return std::tuple(std::round(x[0]), std::round(x[1]), std::round(x[2]));
  };
  std::stable_sort(centers.begin(), centers.end(),
                   [&](const Vortex &a, const Vortex &b) { return rounded(a) > rounded(b); });
  return vortices;
}

} // namespace surflow
