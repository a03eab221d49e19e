#include <surflow/adaptivity/transfer.h>
#include <surflow/discretization/fields/cell_modes.h>
#include <surflow/discretization/quadrature/tensor_product.h>

#include "remote_points.h"

#include <set>

namespace surflow {

namespace {

CellKey parent_of(const CellKey &key, unsigned dim) {
  const std::uint64_t path = (std::uint64_t{key[2]} << 32U | key[3]) >> dim;
  return {key[0], key[1] - 1, static_cast<std::uint32_t>(path >> 32U),
          static_cast<std::uint32_t>(path)};
}

/// Returns for each new cell the old one of this rank that is the same, if there is one.
std::vector<std::optional<unsigned>> twins_of(const Discretization &from,
                                              const Discretization &to) {
  const Mesh &mesh = to.mesh();
  std::map<CellKey, unsigned> by_key;
  for (unsigned cell = 0; cell < from.mesh().n_cells(); ++cell)
    by_key.emplace(from.mesh().key_of(cell), cell);
  // A cell changes its shape when a neighbour is split. No symmetry hides that at this point.
  const std::vector<Point> reference{{0.31, 0.43, to.is_unfitted() ? 0.59 : 0}};
  const auto position = [&](const Discretization &discretization, unsigned cell) {
    return lane_of(discretization.probe(cell, reference).position[0], 0);
  };
  constexpr double rounding = 1e-11;
  std::vector<std::optional<unsigned>> twins(mesh.n_cells());
  for (unsigned cell = 0; cell < mesh.n_cells(); ++cell)
    if (const auto found = by_key.find(mesh.key_of(cell));
        found != by_key.end() && norm(position(from, found->second) - position(to, cell)) <
                                     rounding * to.surface.box.diameter())
      twins[cell] = found->second;
  return twins;
}

/// Returns the points of the surface whose values these places of a cell are to get.
std::vector<Point> surface_points(const Discretization &discretization, unsigned cell,
                                  const std::vector<Point> &references) {
  const PointGroup probe =
      references.empty() ? PointGroup() : discretization.probe(cell, references);
  std::vector<Point> points(references.size());
  for (std::size_t i = 0; i < points.size(); ++i)
    points[i] = lane_of(probe.position[i / lanes], i % lanes);
  if (!discretization.is_unfitted())
    return points;
  // A function on cubes is constant along the normals. Where these cross, any near point will do.
  const Surface &surface = discretization.surface;
  for (const std::size_t i : surface.geometry->try_to_project(surface.size(), points))
    points[i] =
        lane_of(discretization.probe(cell, {discretization.snap_to_surface(cell, {0.5, 0.5, 0.5})})
                    .position[0],
                0);
  return points;
}

} // namespace

/// The owned nodes of a new space, and where the old mesh has their values.
class Transfer::Nodes {
public:
  Nodes(const Discretization &from, const Discretization &to, const Space &space, bool may_copy)
      : n_nodes(space.mesh.space(scalar_element(space.degree))->n_owned()),
        remote(from, list(from, to, *space.mesh.space(scalar_element(space.degree)), may_copy)) {}

  /// The components of each node lie side by side.
  std::vector<double> values_of(const NodalField &field) const {
    const std::size_t width = field.space().n_components;
    const std::size_t per_cell = field.space().nodes_per_cell;
    std::vector<double> values(width * n_nodes, 0);
    std::optional<unsigned> batch;
    std::vector<Pack> on_batch;
    for (const auto &[node, cell, i] : copied) {
      if (std::exchange(batch, cell / lanes) != cell / lanes)
        on_batch = field.gather(cell / lanes);
      for (std::size_t c = 0; c < width; ++c)
        values[width * node + c] = on_batch[c * per_cell + i][cell % lanes];
    }
    const std::vector<double> found = remote.values_of(field);
    for (std::size_t j = 0; j < sought.size(); ++j)
      std::copy_n(&found[width * j], width, &values[width * sought[j]]);
    return values;
  }

private:
  /// Sorts the nodes into the two kinds, and returns the points of those that are sought.
  std::vector<Point> list(const Discretization &from, const Discretization &to, const Space &space,
                          bool may_copy) {
    const Mesh &mesh = to.mesh();
    const std::vector<std::optional<unsigned>> twins = twins_of(from, to);
    std::vector<bool> is_listed(n_nodes, false);
    const auto takes = [&](unsigned node) {
      const bool is_new = node < n_nodes && !is_listed[node];
      if (is_new)
        is_listed[node] = true;
      return is_new;
    };
    for (unsigned cell = 0; may_copy && cell < mesh.n_cells(); ++cell)
      for (unsigned i = 0; twins[cell] && i < space.nodes_per_cell; ++i)
        if (takes(space.index(cell, i)))
          copied.push_back({space.index(cell, i), twins[cell].value_or(0), i});

    std::vector<Point> points;
    for (unsigned cell = 0; cell < mesh.n_cells(); ++cell) {
      std::vector<Point> references;
      for (unsigned i = 0; i < space.nodes_per_cell; ++i)
        if (takes(space.index(cell, i))) {
          sought.push_back(space.index(cell, i));
          references.push_back(
              grid_point(mesh.dim, LagrangeBasis::of_degree(space.degree).nodes(), i));
        }
      const std::vector<Point> own = surface_points(to, cell, references);
      points.insert(points.end(), own.begin(), own.end());
    }
    return points;
  }

  struct Copy {
    unsigned node;
    unsigned old_cell;
    unsigned node_of_cell;
  };
  unsigned n_nodes;
  std::vector<Copy> copied;
  std::vector<unsigned> sought;
  RemotePoints remote;
};

std::vector<CellKey> adapted_splits(const Mesh &mesh, const std::vector<Mark> &marks) {
  require(marks.size() == mesh.n_cells(), "a mark for each cell");
  // The cells that are wanted need all their ancestors to be split, and nothing else.
  std::set<CellKey> own;
  for (unsigned cell = 0; cell < mesh.n_cells(); ++cell) {
    CellKey key = mesh.key_of(cell);
    if (marks[cell] == Mark::refine)
      own.insert(key);
    if (marks[cell] == Mark::coarsen && key[1] > 0)
      key = parent_of(key, mesh.dim);
    while (key[1] > 0 && own.insert(key = parent_of(key, mesh.dim)).second)
      ;
  }
  const std::vector<CellKey> all = mesh.communicator.join(std::vector(own.begin(), own.end()));
  own.insert(all.begin(), all.end());
  return {own.begin(), own.end()};
}

const Transfer::Nodes &Transfer::nodes_of(const Element &source, const Element &target) {
  std::shared_ptr<const Nodes> &nodes =
      known_nodes[{scalar_element(source.degree), scalar_element(target.degree)}];
  if (!nodes)
    nodes = std::make_shared<Nodes>(from, to, to.space(target), source.degree == target.degree);
  return *nodes;
}

const PieceMeans &Transfer::means_on(const Discretization &discretization, unsigned degree) {
  return known_means.try_emplace({&discretization, degree}, discretization, degree).first->second;
}

// The two meshes have their seams in other places. A multivalued function's branches differ by
// whole jumps, as those of the phases do, and so the phases tell which branch each old cell has.
NodalField Transfer::operator()(const NodalField &field, const Element &element) {
  const Space &old = field.space();
  const Space &space = to.space(element);
  const Nodes &nodes = nodes_of(old.element(), element);
  std::vector<double> values = nodes.values_of(field);
  values.resize(space.n_owned(), 0);
  if (space.jumps.n_ways == 0)
    return NodalField::from_owned(space, values);

  const std::vector<double> amounts = old.jumps_in(field.vector());
  for (unsigned way = 0; way < amounts.size(); ++way) {
    const std::vector<double> old_phases =
        nodes.values_of(NodalField::from_owned(old, phase_at_nodes(old, way)));
    const std::vector<double> phases = phase_at_nodes(space, way);
    space.for_each_owned_node([&](unsigned node, unsigned cell, unsigned i) {
      double jump = 0;
      for (const Jumps::OnCell &on_cell : space.jumps.on(cell))
        jump += on_cell.way == way ? on_cell.values[i] : 0;
      values[node] -= amounts[way] * (std::round(old_phases[node] - phases[node] - jump) + jump);
    });
  }
  Vector vector = space.make_vector();
  std::copy(values.begin(), values.end(), vector.begin());
  space.set_jumps(amounts, vector);
  return {space, std::move(vector)};
}

/// Returns the number that each piece has on the old mesh.
std::vector<unsigned> Transfer::old_pieces(const Element &source, const Element &target) {
  if (to.mesh().n_pieces() == 1)
    return {0};
  const Space &old = from.space(source);
  std::vector<double> numbers(old.n_owned());
  old.for_each_owned_node(
      [&](unsigned node, unsigned cell, unsigned) { numbers[node] = from.mesh().piece_of(cell); });
  std::vector<unsigned> pieces;
  for (const double mean :
       means_on(to, target.degree)
           .means_of((*this)(NodalField::from_owned(old, numbers), target).vector()))
    pieces.push_back(std::lround(mean));
  return pieces;
}

NodalField Transfer::keeping_mass(const NodalField &field, const Element &element) {
  const NodalField moved = (*this)(field, element);
  const PieceMeans &before = means_on(from, field.space().degree);
  const PieceMeans &after = means_on(to, element.degree);
  const std::vector<unsigned> pieces = old_pieces(field.space().element(), element);
  const std::vector<double> old_means = before.means_of(field.vector());

  Vector values = to.space(element).make_vector();
  values.copy_locally_owned_data_from(moved.vector());
  Vector uneven = values;
  after.remove_mean(uneven);
  // The two discrete areas differ a little, so that a uniform field cannot keep both its mass and
  // its value. What a field has beyond this multiple of its variation keeps its value.
  constexpr double nearly_uniform = 10;
  const double reach = nearly_uniform * uneven.linfty_norm();

  Vector shape = local_variation(moved);
  const std::vector<double> of_shape = after.means_of(shape);
  std::vector<double> factors = after.means_of(values);
  for (unsigned piece = 0; piece < factors.size(); ++piece) {
    const double mean = old_means[pieces[piece]];
    const double wanted = mean + std::clamp(mean, -reach, reach) *
                                     (before.area(pieces[piece]) / after.area(piece) - 1);
    factors[piece] = of_shape[piece] > 0 ? (wanted - factors[piece]) / of_shape[piece] : 0;
  }
  after.scale(factors, shape);
  values += shape;
  return {moved.space(), std::move(values)};
}

} // namespace surflow
