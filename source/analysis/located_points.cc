#include <surflow/analysis/located_points.h>
#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/discretization/fields/vectors.h>

#include <iomanip>

namespace surflow {

void require_near(const Surface &surface, const std::vector<Point> &points,
                  const std::string &entry) {
  // This is in diagonals of the surface's box, and about 80 radii of a sphere. It leaves room to
  // point at a pole from outside, and none for a factor of 100 between two units.
  constexpr double farthest = 20;
  const Box &box = surface.box;
  for (const Point &point : points)
    if (const double distance = norm(point - box.center()); distance > farthest * box.diameter())
      throw InputError(entry, concat("The point ", to_string(point),
                                     " is too far from the surface: about ", std::setprecision(2),
                                     distance / surface.size(),
                                     " times its radius. The surface lies between ",
                                     to_string(box.lower), " and ", to_string(box.upper),
                                     ". Give points with the same unit and origin."));
}

LocatedPoints::LocatedPoints(const Discretization &discretization, std::vector<Point> points)
    : positions(std::move(points)), communicator(discretization.communicator()) {
  const std::size_t n = positions.size();
  const std::vector<Place> places = best_places(discretization, positions);
  std::vector<double> misses(n);
  std::transform(places.begin(), places.end(), misses.begin(), std::mem_fn(&Place::miss));
  misses = communicator.join(misses);

  const std::size_t own_start = communicator.rank() * n;
  std::vector<std::size_t> own;
  for (std::size_t i = 0; i < n; ++i) {
    std::size_t best = i;
    for (std::size_t j = i + n; j < misses.size(); j += n)
      best = misses[j] < misses[best] ? j : best;
    require(std::isfinite(misses[best]), "a point on the surface");
    if (best == own_start + i)
      own.push_back(i);
  }
  cells = probes_at(discretization, places, own);
}

std::vector<PointValues> LocatedPoints::values_of(const Flow &flow) const {
  const std::size_t width = 5 + flow.species.size();
  std::vector<double> numbers(width * positions.size(), 0);
  for (const auto &[indices, probe] : cells) {
    const std::vector<PointValues> values = values_at(flow, probe);
    for (std::size_t i = 0; i < indices.size(); ++i) {
      const auto &[u, pressure, vorticity, species] = values[i];
      const std::array first{u[0], u[1], u[2], pressure, vorticity};
      std::copy(species.begin(), species.end(),
                std::copy(first.begin(), first.end(), &numbers[width * indices[i]]));
    }
  }
  numbers = communicator.sum(std::move(numbers));
  std::vector<PointValues> all;
  for (const double *row = numbers.data(); all.size() < positions.size(); row += width)
    all.push_back({{row[0], row[1], row[2]}, row[3], row[4], {row + 5, row + width}});
  return all;
}

std::vector<double> LocatedPoints::values_of(const NodalField &field) const {
  std::vector<double> numbers(field.space().n_components * positions.size(), 0);
  evaluate_at(cells, field, numbers);
  return communicator.sum(std::move(numbers));
}

Vector LocatedPoints::load(const Space &space, const std::vector<double> &values) const {
  const std::size_t width = space.n_components;
  require(values.size() == width * positions.size(), "a value for each component and point");
  const LagrangeBasis &basis = LagrangeBasis::of_degree(space.degree);
  const unsigned n = space.degree + 1;
  Vector result = space.make_vector();
  for (const auto &[indices, probe] : cells) {
    const unsigned cell = probe.cell[0];
    std::vector<Pack> on_batch(space.unknowns_per_cell);
    for (std::size_t i = 0; i < indices.size(); ++i) {
      const auto [x, y, z] = lane_of(probe.reference[i / lanes], i % lanes).entries;
      const std::vector<double> along = basis.values({x, y, z}).entries;
      for (std::size_t node = 0; node < space.nodes_per_cell; ++node) {
        const double shape = along[node % n] * along[n + node / n % n] *
                             (space.mesh.dim == 3 ? along[2 * n + node / n / n] : 1);
        for (std::size_t c = 0; c < width; ++c)
          on_batch[c * space.nodes_per_cell + node][cell % lanes] +=
              shape * values[width * indices[i] + c];
      }
    }
    space.scatter(cell / lanes, on_batch.data(), result);
  }
  result.compress(dealii::VectorOperation::add);
  return result;
}

} // namespace surflow
