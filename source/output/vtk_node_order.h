#pragma once

#include <surflow/base/patches.h>

#include <vector>

namespace surflow {

/// For each node of a VTK Lagrange cell, its index within a patch.
///
/// Hexahedra have the order of file version 1.0, which every VTK reads (from version 2.1 on, the
/// last two edges are swapped). Readers other than VTK often refuse later versions.
std::vector<unsigned> vtk_node_order(Patches::Shape shape, unsigned degree);

} // namespace surflow
