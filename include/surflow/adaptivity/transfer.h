#pragma once

#include <surflow/discretization/discretization.h>
#include <surflow/formulation/piece_means.h>

// What carries a run from one mesh to the next. All functions are collective.

namespace surflow {

enum class Mark { coarsen, keep, refine };

/// Returns the splits of the mesh in which each cell is as its mark says, for Mesh::repeat on a
/// first mesh. Cells are joined only if all their siblings agree, and the mesh stays graded.
std::vector<CellKey> adapted_splits(const Mesh &mesh, const std::vector<Mark> &marks);

/// Interpolates fields at the nodes of another discretization of their surface. It goes by
/// position, so the meshes need not be nested, nor be shared out alike. A cell that both have keeps
/// its values, and so no error reaches beyond the cells that change.
class Transfer {
public:
  Transfer(const Discretization &from, const Discretization &to) : from(from), to(to) {}

  /// The element may differ from the field's in its degree.
  NodalField operator()(const NodalField &field, const Element &element);
  /// The same for a scalar field, whose integral over each piece stays as it is.
  NodalField keeping_mass(const NodalField &field, const Element &element);

private:
  class Nodes;
  const Nodes &nodes_of(const Element &source, const Element &target);
  const PieceMeans &means_on(const Discretization &discretization, unsigned degree);
  std::vector<unsigned> old_pieces(const Element &source, const Element &target);

  const Discretization &from;
  const Discretization &to;
  std::map<std::pair<Element, Element>, std::shared_ptr<const Nodes>> known_nodes;
  std::map<std::pair<const Discretization *, unsigned>, PieceMeans> known_means;
};

} // namespace surflow
