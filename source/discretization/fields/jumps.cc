// At each vertex, a phase is known up to whole turns. Those that make it vary least within a cell
// are the values of the jump function there.

#include <surflow/base/errors.h>
#include <surflow/discretization/fields/jumps.h>
#include <surflow/discretization/fields/space.h>
#include <surflow/discretization/fields/vectors.h>
#include <surflow/discretization/quadrature/tensor_product.h>
#include <surflow/geometry/handles.h>

namespace surflow {
namespace {

/// The vertices that each corner of a cell depends on: itself, unless it hangs.
std::vector<std::vector<Space::Tie>> ties_of(const Space &vertices, unsigned cell) {
  std::vector<std::vector<Space::Tie>> ties(vertices.nodes_per_cell);
  for (unsigned corner = 0; corner < ties.size(); ++corner)
    ties[corner] = {{vertices.index(cell, corner), 1}};
  for (const Space::HangingNode &hanging : vertices.hanging_nodes(cell))
    ties[hanging.node] = hanging.ties;
  return ties;
}

std::vector<double> at_nodes(const std::vector<double> &at_corners, unsigned dim, unsigned degree) {
  std::vector<double> values(power(degree + 1, dim), 0);
  for (unsigned i = 0; i < values.size(); ++i) {
    const Point x = grid_point(dim, LagrangeBasis::of_degree(degree).nodes(), i);
    for (unsigned corner = 0; corner < at_corners.size(); ++corner) {
      double weight = 1;
      for (unsigned axis = 0; axis < dim; ++axis)
        weight *= ((corner >> axis) & 1U) != 0 ? x[axis] : 1 - x[axis];
      values[i] += weight * at_corners[corner];
    }
  }
  return values;
}

/// Returns for each vertex, ghosts too, the number of the nearest point that has phases.
Vector nearest_points_with_phases(const Space &vertices) {
  const Mesh &mesh = vertices.mesh;
  Vector nearest = vertices.make_vector();
  vertices.for_each_owned_node([&](unsigned vertex, unsigned cell, unsigned corner) {
    nearest.local_element(vertex) = mesh.handles->point_near(mesh.corner_of(cell, corner));
  });
  nearest.update_ghost_values();
  return nearest;
}

} // namespace

Jumps::Jumps(const Mesh &mesh, unsigned degree)
    : n_ways(mesh.handles->n_ways), by_cell(mesh.n_cells()) {
  const Handles &handles = *mesh.handles;
  const std::shared_ptr<const Space> vertices = mesh.space(scalar_element(1));
  const Vector nearest = nearest_points_with_phases(*vertices);

  const auto add_way = [&](unsigned cell, const std::vector<std::vector<Space::Tie>> &ties,
                           unsigned way) {
    const auto phase = [&](unsigned vertex) {
      return handles.phases[std::lround(nearest.local_element(vertex)) * n_ways + way];
    };
    const double first = phase(ties[0][0].master);
    double lowest = first;
    double highest = first;
    std::vector<double> turns(ties.size(), 0);
    for (std::size_t corner = 0; corner < ties.size(); ++corner)
      for (const auto &[master, weight] : ties[corner]) {
        const double whole = std::round(first - phase(master));
        turns[corner] += weight * whole;
        lowest = std::min(lowest, phase(master) + whole);
        highest = std::max(highest, phase(master) + whole);
      }
    if (highest - lowest > 0.499)
      throw InputError("Discretization/Mesh size",
                       "The cells near " + to_string(mesh.corner_of(cell, 0)) +
                           " reach half way round a handle, which the stream function cannot "
                           "follow. Use a smaller Mesh size, or Taylor-Hood.");
    if (std::any_of(turns.begin(), turns.end(), [](double turn) { return turn != 0; }))
      by_cell[cell].push_back({way, at_nodes(turns, mesh.dim, degree)});
  };
  mesh.communicator.agree_on_errors([&] {
    for (unsigned cell = 0; cell < mesh.n_cells(); ++cell) {
      const std::vector<std::vector<Space::Tie>> ties = ties_of(*vertices, cell);
      for (unsigned way = 0; way < n_ways; ++way)
        add_way(cell, ties, way);
    }
  });
}

std::vector<double> phase_at_nodes(const Space &space, unsigned way) {
  const Handles &handles = *space.mesh.handles;
  const std::shared_ptr<const Space> vertices = space.mesh.space(scalar_element(1));
  const Vector nearest = nearest_points_with_phases(*vertices);
  std::vector<double> phases(space.n_owned(), 0);
  std::vector<double> on_cell;
  std::optional<unsigned> last_cell;
  space.for_each_owned_node([&](unsigned node, unsigned cell, unsigned i) {
    if (std::exchange(last_cell, cell) != cell) {
      std::vector<double> corners;
      for (const std::vector<Space::Tie> &ties : ties_of(*vertices, cell)) {
        double &phase = corners.emplace_back(0);
        for (const auto &[master, weight] : ties)
          phase +=
              weight *
              handles.phases[std::lround(nearest.local_element(master)) * handles.n_ways + way];
      }
      on_cell = at_nodes(corners, space.mesh.dim, space.degree);
    }
    phases[node] = on_cell[i];
  });
  if (space.first_jump() < space.n_owned())
    phases[space.first_jump() + way] = 1;
  return phases;
}

} // namespace surflow
