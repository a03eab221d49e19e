#pragma once

#include <surflow/discretization/deal_ii_types.h>
#include <surflow/discretization/fields/jumps.h>
#include <surflow/discretization/mesh.h>
#include <surflow/discretization/quadrature/polynomials.h>

#include <functional>
#include <tuple>
#include <vector>

namespace surflow {

template <int dim>
struct Dofs;

/// The functions of one element on a mesh: a DoFHandler with its constraints, and tables that move
/// the unknowns of a batch of cells between a vector and SIMD packs.
///
/// In a vector, the components of a node lie side by side, in the order of the scalar space, whose
/// tables a vector space shares. On a cell, each component has all its
/// nodes in a row, with the first axis running fastest.
///
/// A multivalued function is a continuous one plus so much of each of the Jumps. These amounts
/// follow the nodes in its vector. The last rank owns them, and all others have them as ghosts.
///
/// An operator does not read the entries of constrained unknowns, and leaves them zero.
class Space : public std::enable_shared_from_this<Space> {
public:
  /// Collective.
  Space(const Mesh &mesh, const Element &element);

  const Mesh &mesh;
  const unsigned degree;
  const unsigned n_components;
  const unsigned nodes_per_cell;
  const unsigned unknowns_per_cell;
  const Jumps jumps;

  Element element() const { return {degree, n_components, jumps.n_ways > 0}; }

  /// deal.II's DoFHandler, which source/discretization/forest.h defines. Only mappings need that of
  /// a vector field, so it is made on first use. Collective.
  template <int dim>
  const Dofs<dim> &dofs() const;

  const dealii::AffineConstraints<double> &constraints() const { return *affine_constraints; }
  const dealii::Utilities::MPI::Partitioner &partitioner() const { return *vector_partitioner; }
  /// On any rank.
  bool has_constraints() const { return tables->has_constraints; }
  bool is_constrained(unsigned local_index) const;

  /// The entries of a vector, without and with its ghosts.
  unsigned n_owned() const;
  unsigned n_local() const;
  template <class Number = double>
  VectorOf<Number> make_vector() const;
  template <class Number>
  bool holds(const VectorOf<Number> &vector) const;

  /// Where a vector has the amounts of the jumps.
  unsigned first_jump() const;
  /// The amounts, on all ranks. Collective.
  std::vector<double> jumps_in(const Vector &vector) const;
  void set_jumps(const std::vector<double> &amounts, Vector &vector) const;

  /// Where a vector has the first component of node i of a cell.
  unsigned index(unsigned cell, unsigned i) const {
    return n_components *
           tables->nodes[(static_cast<std::size_t>(cell / width) * nodes_per_cell + i) * width +
                         cell % width];
  }
  /// The numbers of a cell's unknowns among those of all ranks.
  std::vector<std::uint64_t> global_indices(unsigned cell) const;

  /// Copies the unknowns of a batch from a vector whose ghosts are up to date.
  template <class Number>
  void gather_plain(unsigned batch, const VectorOf<Number> &vector, PackOf<Number> *cells) const;
  template <class Number>
  void add_jumps(unsigned batch, const VectorOf<Number> &vector, PackOf<Number> *cells) const;
  /// Both, with each constrained unknown computed from those that it depends on.
  template <class Number>
  void gather(unsigned batch, const VectorOf<Number> &vector, PackOf<Number> *cells) const;
  /// The transposes of these. They add to the vector, which must then be compressed.
  template <class Number>
  void scatter_plain(unsigned batch, const PackOf<Number> *cells, VectorOf<Number> &vector) const;
  /// Sets the constrained ones among `cells` to zero.
  template <class Number>
  void scatter(unsigned batch, PackOf<Number> *cells, VectorOf<Number> &vector) const;

  /// Each component of a hanging node is the sum of weight · that component of a master node.
  struct Tie {
    unsigned master;
    double weight;
  };
  struct HangingNode {
    /// Among those of its cell.
    unsigned node;
    std::vector<Tie> ties;
  };
  const std::vector<HangingNode> &hanging_nodes(unsigned cell) const {
    return tables->hanging_by_cell[has_constraints() ? cell : 0];
  }

  /// Calls f(node, cell, i) once for each owned node, with a cell whose i-th node it is. The node's
  /// entries start at node * n_components.
  void for_each_owned_node(const std::function<void(unsigned, unsigned, unsigned)> &f) const;
  /// For each unknown, ghosts too, the number of cells on all ranks that hold it. Collective.
  std::vector<double> multiplicity() const;

private:
  /// Tables have a row for each node of each batch in single precision.
  static constexpr unsigned width = lanes_of<float>;
  struct Tables {
    std::vector<unsigned> nodes;
    /// Whether a row's nodes follow one another in a vector, as those inside the cells do.
    std::vector<std::uint8_t> is_run;
    bool has_constraints = false;
    std::vector<std::vector<HangingNode>> hanging_by_cell;
  };

  template <int dim>
  void set_up_scalars();
  void tabulate_constraints(Tables &made) const;
  void set_up_vectors();

  /// Null in a scalar space.
  std::shared_ptr<const Space> scalar_space;
  mutable std::tuple<std::shared_ptr<Dofs<2>>, std::shared_ptr<Dofs<3>>> handlers;
  std::shared_ptr<const dealii::AffineConstraints<double>> affine_constraints;
  std::shared_ptr<const dealii::Utilities::MPI::Partitioner> vector_partitioner;
  std::shared_ptr<const Tables> tables;
};

/// Between a multivalued function and a continuous one of its degree, in either direction.
void copy_nodes(const Vector &from, Vector &to);

} // namespace surflow
