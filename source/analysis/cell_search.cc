#include <surflow/analysis/cell_search.h>
#include <surflow/analysis/point_values.h>
#include <surflow/base/host.h>
#include <surflow/geometry/point_tree.h>

namespace surflow {

namespace {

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

} // namespace

Box search_box(const Mesh &mesh, unsigned cell) {
  const Box own = mesh.box_of(cell);
  return box_around({own.lower, own.upper}, 0.5 * mesh.size_of(cell));
}

std::vector<Place> best_places(const Discretization &discretization,
                               const std::vector<Point> &points) {
  const Mesh &mesh = discretization.mesh();
  const PointTree tree(points);
  std::vector<Place> places(points.size());
  // A point that lies well within a cell, and all but on it, lies in no other.
  const auto is_found = [&](std::size_t i) {
    constexpr double negligible_miss = 1e-3;
    const auto &[miss, cell, reference] = places[i];
    return miss < negligible_miss * mesh.size_of(cell) && distance_outside(reference, mesh.dim) < 0;
  };
  for (unsigned cell = 0; cell < mesh.n_cells() && !points.empty(); ++cell) {
    check_interruption();
    std::vector<std::size_t> near = tree.within(search_box(mesh, cell));
    near.erase(std::remove_if(near.begin(), near.end(), is_found), near.end());
    if (!near.empty())
      search_cell(discretization, cell, points, std::move(near), places);
  }
  return places;
}

std::vector<PointsInCell> probes_at(const Discretization &discretization,
                                    const std::vector<Place> &places,
                                    const std::vector<std::size_t> &indices) {
  std::map<unsigned, std::vector<std::size_t>> by_cell;
  for (const std::size_t i : indices)
    by_cell[places[i].cell].push_back(i);
  std::vector<PointsInCell> cells;
  for (const auto &[cell, own] : by_cell) {
    std::vector<Point> references;
    for (const std::size_t i : own)
      references.push_back(places[i].reference);
    cells.push_back({own, discretization.probe(cell, references)});
  }
  return cells;
}

void evaluate_at(const std::vector<PointsInCell> &cells, const NodalField &field,
                 std::vector<double> &values) {
  const std::size_t width = field.space().n_components;
  for (const auto &[indices, probe] : cells) {
    const std::vector<Jet> jets = evaluate_at_probe(field, probe);
    for (std::size_t i = 0; i < indices.size(); ++i)
      for (std::size_t c = 0; c < width; ++c)
        values[width * indices[i] + c] = jets[c * probe.size() + i / lanes].value[i % lanes];
  }
}

} // namespace surflow
