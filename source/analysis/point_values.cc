#include <surflow/analysis/point_values.h>
#include <surflow/formulation/terms.h>

#include <limits>

namespace surflow {

namespace {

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
            cell, place + spacing * reference_step(here, 0, first, second));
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

Point reference_step(const PointGroup &probe, std::size_t i, double first, double second) {
  const std::array<PointPack, 2> &steps = probe.step[i / lanes];
  return first * lane_of(steps[0], i % lanes) + second * lane_of(steps[1], i % lanes);
}

std::vector<PointValues> values_at(const Flow &flow, const PointGroup &probe) {
  const std::size_t n = probe.size();
  const std::vector<Jet> u = evaluate_at_probe(flow.velocity, probe);
  const std::vector<Jet> p = evaluate_at_probe(flow.pressure, probe);
  const std::vector<Jet> omega =
      flow.vorticity ? evaluate_at_probe(*flow.vorticity, probe) : std::vector<Jet>();
  std::vector<PointValues> values;
  for (std::size_t q = 0; q < n; ++q) {
    const std::array<Jet, 3> jets{u[q], u[n + q], u[2 * n + q]};
    const Pack vorticity =
        omega.empty() ? terms::vorticity_of(probe.frame[q], jets.data()) : omega[q].value;
    for (unsigned lane = 0; lane < lanes; ++lane)
      values.push_back(
          {lane_of(terms::value_of(jets.data()), lane), p[q].value[lane], vorticity[lane]});
  }
  for (const NodalField &species : flow.species) {
    const std::vector<Jet> c = evaluate_at_probe(species, probe);
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i].species.push_back(c[i / lanes].value[i % lanes]);
  }
  return values;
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
