#pragma once

#include <surflow/base/log.h>
#include <surflow/discretization/discretization.h>

// What carries a run from one mesh to the next. Both functions are collective.

namespace surflow {

enum class Mark { coarsen, keep, refine };

/// Returns the splits of the mesh in which each cell is as its mark says, for Mesh::repeat on a
/// first mesh. Cells are joined only if all their siblings agree, and the mesh stays graded.
std::vector<CellKey> adapted_splits(const Mesh &mesh, const std::vector<Mark> &marks);

/// Projects continuous fields in L² onto the same elements of another discretization of their
/// surface. It goes by position, so the meshes need not be nested, nor be shared out alike.
std::vector<NodalField> transferred(const std::vector<NodalField> &fields,
                                    const Discretization &from, const Discretization &to,
                                    const Log &log);

} // namespace surflow
