#pragma once

#include <surflow/discretization/layout.h>

#include <functional>
#include <vector>

namespace surflow {

/// The entries that a rank owns of a distributed vector. Fields follow one another in it.
using Vector = std::vector<double>;

/// Continuous scalar Q_degree functions on the cells of a topology.
class Space : public Layout {
public:
  Space(const Topology &topology, unsigned degree);

  const Topology &topology;
  const unsigned degree;
  const unsigned nodes_per_cell;

  /// The local index of a node of a cell. Nodes are ordered with the first axis running fastest.
  unsigned node(unsigned cell, unsigned i) const {
    return nodes[(static_cast<std::size_t>(cell / lanes) * nodes_per_cell + i) * lanes +
                 cell % lanes];
  }

  /// Copies the coefficients of a batch of cells from a vector.
  void gather(unsigned batch, const double *owned, const double *ghosts, Pack *cells) const;
  /// Adds the coefficients of a batch of cells to a vector.
  void scatter(unsigned batch, const Pack *cells, double *owned, double *ghosts) const;

  /// Calls f(node, cell, i) once for each local node, with a cell whose i-th node it is.
  void for_each_node(const std::function<void(unsigned, unsigned, unsigned)> &f) const;
  /// For each local node, the number of cells on all ranks that hold it. Collective.
  std::vector<double> multiplicity() const;
  /// For each local node, its connected piece.
  std::vector<unsigned> node_pieces() const;

private:
  std::vector<unsigned> nodes;
  std::vector<bool> batch_has_ghosts;
};

/// A scalar or vector field with its ghosts, as geometry is stored.
struct NodalField {
  NodalField(const Space &space, unsigned n_components)
      : space(&space), n_components(n_components), values(n_components * space.n_local()) {}

  double *component(unsigned c) { return values.data() + c * space->n_local(); }
  const double *component(unsigned c) const { return values.data() + c * space->n_local(); }
  /// The coefficients of a batch of cells, component by component.
  std::vector<Pack> gather(unsigned batch) const;

  /// A field from the owned entries of its components. Collective.
  static NodalField from_owned(const Space &space, unsigned n_components, const double *owned);
  /// Oswald's interpolant: at each node, the mean of the values that the cells around it give.
  /// Collective.
  static NodalField average(const Space &space,
                            const std::function<std::vector<PointPack>(unsigned)> &batch_values);

  const Space *space;
  unsigned n_components;
  std::vector<double> values;
};

} // namespace surflow
