#include <surflow/analysis/point_values.h>
#include <surflow/formulation/terms.h>

#include <limits>

namespace surflow {

namespace {

Point middle_of(const Discretization &discretization, unsigned cell) {
  return discretization.snap_to_surface(cell, {0.5, 0.5, discretization.is_unfitted() ? 0.5 : 0});
}

/// The step in the reference cell that goes this far along each tangent.
Point reference_step(const PointGroup &probe, double first, double second) {
  return first * lane_of(probe.step[0][0], 0) + second * lane_of(probe.step[0][1], 0);
}

/// The probe of the cell's polynomials that is closest to a point, by Newton's method.
PointGroup probe_towards(const Discretization &discretization, unsigned cell, const Point &point) {
  PointGroup probe = discretization.probe(cell, {middle_of(discretization, cell)});
  for (unsigned step = 0; step < 20; ++step) {
    const Tangent gap = probe.frame[0].project(broadcast(point) - probe.position[0]);
    const Point move = reference_step(probe, gap[0][0], gap[1][0]);
    const Point next = lane_of(probe.reference[0], 0) + std::min(1.0, 0.5 / norm(move)) * move;
    if (!(norm(move) > 1e-13) || distance_outside(next, discretization.mesh().dim) > 0.5)
      break;
    probe = discretization.probe(cell, {discretization.snap_to_surface(cell, next)});
  }
  return probe;
}

/// The largest speed at some points of a cell, and the point that has it.
std::pair<double, Point> fastest_of(const Discretization &discretization, const Flow &flow,
                                    unsigned cell, const std::vector<Point> &reference) {
  const PointGroup probe = discretization.probe(cell, reference);
  const std::vector<Jet> u = evaluate_at_probe(flow.velocity, probe);
  const std::size_t n = probe.size();
  std::pair<double, Point> fastest{0, reference.at(0)};
  for (std::size_t i = 0; i < reference.size(); ++i) {
    const std::size_t q = i / lanes;
    const double speed = norm(PointPack{u[q].value, u[n + q].value, u[2 * n + q].value})[i % lanes];
    if (speed > fastest.first)
      fastest = {speed, reference[i]};
  }
  return fastest;
}

/// Searches ever finer grids around the fastest point so far.
double largest_speed_in(const Discretization &discretization, const Flow &flow, unsigned cell) {
  auto [speed, place] = fastest_of(discretization, flow, cell, discretization.patch_nodes(cell, 4));
  double spacing = discretization.mesh().size_of(cell) / 8;
  for (unsigned round = 0; round < 14; ++round, spacing /= 2) {
    const PointGroup here = discretization.probe(cell, {place});
    std::vector<Point> grid{place};
    for (const double first : {-2, -1, 0, 1, 2})
      for (const double second : {-2, -1, 0, 1, 2}) {
        const Point point = discretization.snap_to_surface(
            cell, place + spacing * reference_step(here, first, second));
        if (distance_outside(point, discretization.mesh().dim) <= 1e-9)
          grid.push_back(point);
      }
    std::tie(speed, place) = fastest_of(discretization, flow, cell, grid);
  }
  return speed;
}

} // namespace

double distance_outside(const Point &reference, unsigned dim) {
  double distance = -0.5;
  for (unsigned axis = 0; axis < dim; ++axis)
    distance = std::max(distance, std::abs(reference[axis] - 0.5) - 0.5);
  return distance;
}

PointValues values_at(const Flow &flow, const PointGroup &probe) {
  require(probe.size() == 1, "a probe with one pack of points");
  const std::vector<Jet> u = evaluate_at_probe(flow.velocity, probe);
  const Pack vorticity = flow.vorticity ? evaluate_at_probe(*flow.vorticity, probe)[0].value
                                        : terms::vorticity_of(probe.frame[0], u.data());
  PointValues values{lane_of(terms::value_of(u.data()), 0),
                     evaluate_at_probe(flow.pressure, probe)[0].value[0], vorticity[0]};
  for (const NodalField &species : flow.species)
    values.species.push_back(evaluate_at_probe(species, probe)[0].value[0]);
  return values;
}

LocatedPoint::LocatedPoint(const Discretization &discretization, const Point &position)
    : position(position), communicator(discretization.communicator()) {
  const Mesh &mesh = discretization.mesh();
  double least_miss = HUGE_VAL;
  for (unsigned cell = 0; cell < mesh.n_cells(); ++cell)
    if (mesh.box_of(cell).meets(box_around({position}, 0.5 * mesh.size_of(cell)))) {
      PointGroup near = probe_towards(discretization, cell, position);
      const double outside = distance_outside(lane_of(near.reference[0], 0), mesh.dim);
      const double miss = norm(lane_of(near.position[0], 0) - position) +
                          std::max(0.0, outside) * mesh.size_of(cell);
      if (miss < least_miss) {
        least_miss = miss;
        probe = std::move(near);
      }
    }
  const std::vector<double> misses = communicator.join(std::vector{least_miss});
  const auto best = std::min_element(misses.begin(), misses.end());
  require(std::isfinite(*best), "a point on the surface");
  if (best != misses.begin() + communicator.rank())
    probe.reset();
}

PointValues LocatedPoint::values_of(const Flow &flow) const {
  std::vector<double> numbers;
  if (probe) {
    const auto [u, pressure, vorticity, species] = values_at(flow, *probe);
    numbers = {u[0], u[1], u[2], pressure, vorticity};
    numbers.insert(numbers.end(), species.begin(), species.end());
  }
  numbers = communicator.join(numbers);
  return {{numbers[0], numbers[1], numbers[2]},
          numbers[3],
          numbers[4],
          {numbers.begin() + 5, numbers.end()}};
}

double largest_speed(const Discretization &discretization, const Flow &flow,
                     std::size_t n_searched) {
  const Mesh &mesh = discretization.mesh();
  std::vector<std::pair<double, unsigned>> sampled(mesh.n_cells());
  visit_points(discretization, std::max(discretization.degree, 2U), 0, {flow.velocity},
               [&](const PointGroup &group, const Jet *u) {
                 const std::size_t n = group.size();
                 Pack fastest{};
                 for (std::size_t q = 0; q < n; ++q)
                   fastest = pack_max(
                       fastest, norm(PointPack{u[q].value, u[n + q].value, u[2 * n + q].value}));
                 for (unsigned lane = 0; lane < lanes; ++lane)
                   sampled[group.cell[lane]] = std::max(
                       sampled[group.cell[lane]], {scalars(&fastest)[lane], group.cell[lane]});
               });
  n_searched = std::min(n_searched, sampled.size());
  std::partial_sort(sampled.begin(), sampled.begin() + n_searched, sampled.end(), std::greater());
  double largest = 0;
  for (std::size_t i = 0; i < n_searched && sampled[i].first > 0; ++i)
    largest = std::max(largest, largest_speed_in(discretization, flow, sampled[i].second));
  return mesh.communicator.max(largest);
}

} // namespace surflow
