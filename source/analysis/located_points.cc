#include <surflow/analysis/located_points.h>
#include <surflow/base/errors.h>
#include <surflow/base/host.h>
#include <surflow/base/text.h>
#include <surflow/discretization/vectors.h>

#include <iomanip>
#include <numeric>

namespace surflow {

namespace {

/// The best place for a point so far.
struct Place {
  double miss = HUGE_VAL;
  unsigned cell = 0;
  Point reference{};
};

/// Seeks the points on one cell's polynomials by Newton's method, and notes the better places.
void search_cell(const Discretization &discretization, unsigned cell,
                 const std::vector<Point> &points, std::vector<std::size_t> sought,
                 std::vector<Place> &places) {
  const Mesh &mesh = discretization.mesh();
  std::vector<Point> references(
      sought.size(),
      discretization.snap_to_surface(cell, {0.5, 0.5, discretization.is_unfitted() ? 0.5 : 0}));
  constexpr unsigned last_step = 20;
  for (unsigned step = 0; !sought.empty(); ++step) {
    const PointGroup probe = discretization.probe(cell, references);
    std::size_t n_left = 0;
    for (std::size_t i = 0; i < sought.size(); ++i) {
      const Point gap = points[sought[i]] - lane_of(probe.position[i / lanes], i % lanes);
      const auto &[first, second] = probe.frame[i / lanes].tangent;
      const Point move = reference_step(probe, i, dot(gap, lane_of(first, i % lanes)),
                                        dot(gap, lane_of(second, i % lanes)));
      const Point next = references[i] + std::min(1.0, 0.5 / norm(move)) * move;
      if (step < last_step && norm(move) > 1e-13 && distance_outside(next, mesh.dim) <= 0.5) {
        references[n_left] = discretization.snap_to_surface(cell, next);
        sought[n_left++] = sought[i];
      } else if (const double miss =
                     norm(gap) +
                     std::max(0.0, distance_outside(references[i], mesh.dim)) * mesh.size_of(cell);
                 miss < places[sought[i]].miss) {
        places[sought[i]] = {miss, cell, references[i]};
      }
    }
    sought.resize(n_left);
    references.resize(n_left);
  }
}

/// In the cells of this rank.
std::vector<Place> best_places(const Discretization &discretization,
                               const std::vector<Point> &points) {
  std::vector<std::size_t> by_x(points.size());
  std::iota(by_x.begin(), by_x.end(), 0);
  std::sort(by_x.begin(), by_x.end(),
            [&](std::size_t a, std::size_t b) { return points[a][0] < points[b][0]; });
  const Mesh &mesh = discretization.mesh();
  std::vector<Place> places(points.size());
  for (unsigned cell = 0; cell < mesh.n_cells() && !points.empty(); ++cell) {
    check_interruption();
    const Box own = mesh.box_of(cell);
    const Box box = box_around({own.lower, own.upper}, 0.5 * mesh.size_of(cell));
    std::vector<std::size_t> near;
    for (auto i = std::partition_point(by_x.begin(), by_x.end(),
                                       [&](std::size_t j) { return points[j][0] < box.lower[0]; });
         i != by_x.end() && points[*i][0] <= box.upper[0]; ++i)
      if (box.meets({points[*i], points[*i]}))
        near.push_back(*i);
    if (!near.empty())
      search_cell(discretization, cell, points, std::move(near), places);
  }
  return places;
}

} // namespace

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
  std::map<unsigned, std::vector<std::size_t>> by_cell;
  for (std::size_t i = 0; i < n; ++i) {
    std::size_t best = i;
    for (std::size_t j = i + n; j < misses.size(); j += n)
      best = misses[j] < misses[best] ? j : best;
    require(std::isfinite(misses[best]), "a point on the surface");
    if (best == own_start + i)
      by_cell[places[i].cell].push_back(i);
  }
  for (const auto &[cell, indices] : by_cell) {
    std::vector<Point> references;
    for (const std::size_t i : indices)
      references.push_back(places[i].reference);
    cells.push_back({indices, discretization.probe(cell, references)});
  }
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
  const std::size_t width = field.space().n_components;
  std::vector<double> numbers(width * positions.size(), 0);
  for (const auto &[indices, probe] : cells) {
    const std::vector<Jet> jets = evaluate_at_probe(field, probe);
    for (std::size_t i = 0; i < indices.size(); ++i)
      for (std::size_t c = 0; c < width; ++c)
        numbers[width * indices[i] + c] = jets[c * probe.size() + i / lanes].value[i % lanes];
  }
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
