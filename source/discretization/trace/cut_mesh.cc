#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/discretization/trace/cut_mesh.h>

#include "../forest.h"

#include <deal.II/grid/grid_generator.h>

namespace surflow {

namespace {

/// A vertex that is closer to the surface than this many cells counts as being that far outside.
/// Θ_h moves the surface back.
constexpr double smallest_level = 1e-7;
/// The depth of p4est's octrees.
constexpr unsigned max_levels = 18;

/// An octree in units of h, so that its vertices have exact integer coordinates.
class Octree {
public:
  using Cell = Forest<3>::Cell;

  Octree(const Surface &surface, double h, const Communicator &communicator,
         Forest<3>::Triangulation &triangulation)
      : surface(surface), h(h), communicator(communicator), triangulation(triangulation) {
    const Point extent = surface.box.upper - surface.box.lower;
    const double n_cells = std::max({extent[0], extent[1], extent[2]}) / h;
    n_levels = static_cast<int>(std::max(0.0, std::ceil(std::log2(n_cells) - 1e-9)));
    if (n_levels > static_cast<int>(max_levels))
      throw InputError("Discretization/Mesh size",
                       concat("The bounding box is ", n_cells, " cells wide, and TraceFEM allows ",
                              1U << max_levels, ". Choose a larger mesh size or a smaller box."));
    dealii::GridGenerator::hyper_cube(triangulation, 0, std::ldexp(1.0, n_levels));
  }

  void refine_towards_surface() {
    for (int level = 0; level < n_levels; ++level) {
      const auto is_near = [&](const Cell &cell) {
        return cell->level() == level && may_be_cut(cell);
      };
      balance(is_near);
      for (const auto &cell : triangulation.active_cell_iterators())
        if (cell->is_locally_owned() && is_near(cell))
          cell->set_refine_flag();
      triangulation.execute_coarsening_and_refinement();
    }
    balance([&](const Cell &cell) { return cut_level(cell).has_value(); });
  }

  /// φ̂ on a cell, if the cell has the edge h and φ̂ changes its sign there.
  std::optional<Trilinear> cut_level(const Cell &cell) {
    if (cell->level() != n_levels || !meets_box(cell))
      return {};
    std::array<Point, 8> corners{};
    for (unsigned v = 0; v < 8; ++v)
      corners[v] = position(cell->vertex(v));
    Trilinear level;
    surface.level_set->evaluate(corners.data(), 8, 0, level.corner.data());
    unsigned n_inside = 0;
    for (double &value : level.corner) {
      value /= h;
      if (std::abs(value) < smallest_level)
        value = smallest_level;
      n_inside += value < 0 ? 1 : 0;
    }
    return n_inside % 8 == 0 ? std::nullopt : std::optional(level);
  }

  Point position(const dealii::Point<3> &vertex) const {
    return surface.box.lower + h * Point{vertex[0], vertex[1], vertex[2]};
  }

private:
  bool meets_box(const Cell &cell) const {
    const Point gap = surface.box.upper - position(cell->vertex(0));
    return std::min({gap[0], gap[1], gap[2]}) > 0;
  }

  bool may_be_cut(const Cell &cell) const {
    const Point margin = (1e-3 * h) * Point{1, 1, 1};
    return meets_box(cell) && surface.level_set->may_vanish({position(cell->vertex(0)) - margin,
                                                             position(cell->vertex(7)) + margin});
  }

  /// Moving cells costs as much as making them, so a small imbalance stays.
  void balance(const std::function<bool(const Cell &)> &counts) {
    if (communicator.size() == 1)
      return;
    double own = 0;
    for (const auto &cell : triangulation.active_cell_iterators())
      own += cell->is_locally_owned() && counts(cell) ? 1 : 0;
    if (communicator.max(own) <= 1.02 * communicator.sum(own) / communicator.size())
      return;
    boost::signals2::scoped_connection weight = triangulation.signals.weight.connect(
        [&](const Cell &cell, auto) { return counts(cell) ? 1000U : 1U; });
    triangulation.repartition();
  }

  const Surface &surface;
  double h;
  Communicator communicator;
  Forest<3>::Triangulation &triangulation;
  int n_levels = 0;
};

} // namespace

CutMesh::CutMesh(const Surface &surface, double h, const Communicator &communicator)
    : Mesh(communicator, 3), h(h) {
  const auto cubes = std::make_shared<Forest<3>>(
      communicator, Forest<3>::Triangulation::no_automatic_repartitioning);
  forest = cubes;
  Octree octree(surface, h, communicator, cubes->triangulation);
  octree.refine_towards_surface();

  for (const auto &cube : cubes->triangulation.active_cell_iterators())
    if (cube->is_locally_owned())
      if (const std::optional<Trilinear> cut = octree.cut_level(cube)) {
        cubes->cells.emplace_back(cube);
        lower_corner.push_back(octree.position(cube->vertex(0)));
        level.push_back(*cut);
      }
  survey(level.size());
}

std::array<Pack, 8> CutMesh::levels_of_batch(unsigned batch) const {
  std::array<Pack, 8> levels{};
  for (unsigned v = 0; v < 8; ++v)
    for (unsigned lane = 0; lane < lanes; ++lane)
      levels[v][lane] = level[cell(batch, lane)].corner[v];
  return levels;
}

std::array<Pack, 8> CutMesh::levels_of_cell(unsigned cell) const {
  std::array<Pack, 8> levels{};
  for (unsigned v = 0; v < 8; ++v)
    levels[v] = broadcast(level[cell].corner[v]);
  return levels;
}

} // namespace surflow
