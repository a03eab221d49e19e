// φ̂ is φ/h at a vertex, unless the vertex hangs on a cut cube: then it has that cube's value. So φ̂
// is continuous on the cut cubes, and as accurate as it can be beside large uncut ones.

#include "octree.h"

#include <surflow/base/errors.h>
#include <surflow/base/text.h>

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>

namespace surflow {

namespace {

/// A vertex that is closer to the surface than this many h counts as being that far outside.
/// Θ_h moves the surface back.
constexpr double smallest_level = 1e-7;
/// The depth of p4est's octrees.
constexpr int max_levels = 18;

double off_zero(double level) {
  return std::abs(level) < smallest_level ? smallest_level : level;
}

bool changes_sign(const Trilinear &level) {
  return std::count_if(level.corner.begin(), level.corner.end(),
                       [](double value) { return value < 0; }) %
             8 !=
         0;
}

/// The vertices of smaller cubes in the middle of a cube's edges and faces.
std::vector<unsigned> middle_vertices(const Octree::Cell &cube) {
  std::vector<unsigned> vertices;
  for (const unsigned line : cube->line_indices())
    if (cube->line(line)->has_children())
      vertices.push_back(cube->line(line)->child(0)->vertex_index(1));
  for (const auto &face : cube->face_iterators())
    if (face->has_children())
      vertices.push_back(face->child(0)->vertex_index(3));
  return vertices;
}

} // namespace

Octree::Octree(const Surface &surface, double h, const Communicator &communicator,
               Forest<3>::Triangulation &triangulation)
    : surface(surface), h(h), communicator(communicator), triangulation(triangulation) {
  const Point extent = surface.box.upper - surface.box.lower;
  const double n_cells = std::max({extent[0], extent[1], extent[2]}) / h;
  n_levels = static_cast<int>(std::max(0.0, std::ceil(std::log2(n_cells) - 1e-9)));
  if (n_levels > max_levels)
    throw InputError("Discretization/Mesh size",
                     concat("The bounding box is ", n_cells, " cells wide, and TraceFEM allows ",
                            1 << max_levels, ". Choose a larger mesh size or a smaller box."));
}

void Octree::refine_towards_surface(const CutMesh::SizeLimit &is_too_large) {
  dealii::GridGenerator::hyper_cube(triangulation, 0, std::ldexp(1.0, n_levels));
  for (int level = 0; level < (is_too_large ? max_levels : n_levels); ++level) {
    const auto is_near = [&](const Cell &cell) {
      return cell->level() == level && (level < n_levels || is_too_large(box_of(cell))) &&
             may_be_cut(cell);
    };
    balance(is_near);
    const std::vector<Cell> near = own_cubes(is_near);
    if (!communicator.any(!near.empty()))
      break;
    split(near);
  }
}

void Octree::split(const std::vector<Cell> &cubes) {
  for (const Cell &cube : cubes)
    if (cube->level() < max_levels)
      cube->set_refine_flag();
  triangulation.execute_coarsening_and_refinement();
}

std::vector<Octree::CutCube> Octree::finish() {
  // Only cubes beside smaller ones are split, so this ends.
  for (;;) {
    std::vector<CutCube> cut = find_cut_cubes();
    const std::vector<Cell> unfit =
        own_cubes([&](const Cell &cube) { return is_entered(cube) || overhangs(cube); });
    if (communicator.any(!unfit.empty()))
      split(unfit);
    else if (balance([&](const Cell &cube) { return is_cut[cube->active_cell_index()]; }))
      return find_cut_cubes();
    else
      return cut;
  }
}

/// From large to small, since φ̂ on a cube depends on which larger ones are cut.
std::vector<Octree::CutCube> Octree::find_cut_cubes() {
  std::vector<CutCube> cut;
  is_cut.assign(triangulation.n_active_cells(), false);
  hanging.clear();
  const int finest = static_cast<int>(triangulation.n_global_levels()) - 1;
  for (int level = n_levels; level <= finest; ++level) {
    const auto is_on_level = [level](const Cell &cube) { return cube->level() == level; };
    for (const Cell &cube : own_cubes(is_on_level))
      if (meets_box(cube))
        if (const Trilinear values = level_on(cube); changes_sign(values)) {
          cut.push_back({cube, values});
          is_cut[cube->active_cell_index()] = true;
        }
    if (finest == n_levels)
      break;
    dealii::GridTools::exchange_cell_data_to_ghosts<int, Forest<3>::Triangulation>(
        triangulation, [&](const auto &cube) { return is_cut[cube->active_cell_index()] ? 1 : 0; },
        [&](const auto &cube, int flag) { is_cut[cube->active_cell_index()] = flag != 0; },
        is_on_level);
    for (const auto &cube : triangulation.active_cell_iterators())
      if (is_on_level(cube) && is_cut[cube->active_cell_index()])
        hang_vertices_on(cube);
  }
  return cut;
}

/// Cubes that touch differ by one level at most. So the corners that count here do not hang
/// themselves, and are right on a ghost too.
void Octree::hang_vertices_on(const Cell &cube) {
  const std::vector<unsigned> vertices = middle_vertices(cube);
  if (vertices.empty())
    return;
  const Trilinear level = level_on(cube);
  for (const unsigned vertex : vertices) {
    const dealii::Tensor<1, 3> offset = triangulation.get_vertices()[vertex] - cube->vertex(0);
    // Weights of 0, 1/4 and 1/2 are exact, so all cubes around an edge give the same bits.
    double value = 0;
    for (unsigned v = 0; v < 8; ++v) {
      double weight = 1;
      for (unsigned axis = 0; axis < 3; ++axis) {
        const double x = std::ldexp(offset[axis], cube->level() - n_levels);
        weight *= (v >> axis & 1U) != 0 ? x : 1 - x;
      }
      value += weight * level.corner[v];
    }
    hanging[vertex] = off_zero(value);
  }
}

/// Whether the zero set runs from smaller cubes into this one, which is not cut.
bool Octree::is_entered(const Cell &cube) const {
  if (cube->level() < n_levels || cube->level() + 1U == triangulation.n_global_levels() ||
      is_cut[cube->active_cell_index()] || !meets_box(cube))
    return false;
  const std::vector<unsigned> vertices = middle_vertices(cube);
  if (vertices.empty())
    return false;
  const bool is_inside = level_on(cube).corner[0] < 0;
  std::vector<Point> points;
  points.reserve(vertices.size());
  for (const unsigned vertex : vertices)
    points.push_back(position(triangulation.get_vertices()[vertex]));
  std::vector<double> phi(points.size());
  surface.geometry->evaluate(points.data(), points.size(), 0, phi.data());
  for (std::size_t i = 0; i < phi.size(); ++i)
    if ((level_at(vertices[i], phi[i]) < 0) != is_inside)
      return true;
  return false;
}

/// Whether normals lead from this cut cube to the surface through a smaller one that is not cut.
/// The stabilisation then ties that part of the cube to nothing, and multigrid stalls on it.
bool Octree::overhangs(const Cell &cube) const {
  // Normals that only graze a face do no harm, and splitting for them would spread far.
  constexpr double grazing = 0.3;
  if (!is_cut[cube->active_cell_index()])
    return false;
  for (const unsigned face : cube->face_indices())
    for (unsigned part = 0; part < cube->face(face)->n_children(); ++part) {
      if (is_cut[cube->neighbor_child_on_subface(face, part)->active_cell_index()])
        continue;
      const dealii::Tensor<1, 3> offset = cube->face(face)->child(part)->center() - cube->vertex(0);
      const Point x = (h / edge_of(cube)) * Point{offset[0], offset[1], offset[2]};
      const Trilinear level = level_on(cube);
      const Point to_surface = normalized(-level.value(x) * level.gradient(x));
      if ((face % 2 == 0 ? -1 : 1) * to_surface[face / 2] > grazing)
        return true;
    }
  return false;
}

Trilinear Octree::level_on(const Cell &cube) const {
  std::array<Point, 8> corners{};
  for (unsigned v = 0; v < 8; ++v)
    corners[v] = position(cube->vertex(v));
  Trilinear level;
  surface.geometry->evaluate(corners.data(), 8, 0, level.corner.data());
  for (unsigned v = 0; v < 8; ++v)
    level.corner[v] = level_at(cube->vertex_index(v), level.corner[v]);
  return level;
}

double Octree::level_at(unsigned vertex, double phi) const {
  const auto found = hanging.find(vertex);
  return found != hanging.end() ? found->second : off_zero(phi / h);
}

Point Octree::position(const dealii::Point<3> &vertex) const {
  return surface.box.lower + h * Point{vertex[0], vertex[1], vertex[2]};
}

Box Octree::box_of(const Cell &cell) const {
  return {position(cell->vertex(0)), position(cell->vertex(7))};
}

bool Octree::meets_box(const Cell &cell) const {
  const Point gap = surface.box.upper - position(cell->vertex(0));
  return std::min({gap[0], gap[1], gap[2]}) > 0;
}

bool Octree::may_be_cut(const Cell &cell) const {
  const Point margin = (1e-3 * std::min(h, edge_of(cell))) * Point{1, 1, 1};
  const Box box = box_of(cell);
  return meets_box(cell) &&
         surface.level_set().may_vanish({box.lower - margin, box.upper + margin});
}

std::vector<Octree::Cell>
Octree::own_cubes(const std::function<bool(const Cell &)> &is_wanted) const {
  std::vector<Cell> cubes;
  for (const auto &cube : triangulation.active_cell_iterators())
    if (cube->is_locally_owned() && is_wanted(cube))
      cubes.emplace_back(cube);
  return cubes;
}

/// Whether cubes moved. Moving them costs as much as making them, so a small imbalance stays.
bool Octree::balance(const std::function<bool(const Cell &)> &counts) {
  if (communicator.size() == 1)
    return false;
  const auto own = static_cast<double>(own_cubes(counts).size());
  if (communicator.max(own) <= 1.02 * communicator.sum(own) / communicator.size())
    return false;
  boost::signals2::scoped_connection weight = triangulation.signals.weight.connect(
      [&](const Cell &cell, auto) { return counts(cell) ? 1000U : 1U; });
  triangulation.repartition();
  return true;
}

} // namespace surflow
