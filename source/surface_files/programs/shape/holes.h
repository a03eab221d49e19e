#pragma once

#include "curves.h"

namespace surflow::surface_files {

/// The vertices around a hole, in the order of the faces that would fill it.
using Loop = std::vector<std::size_t>;

/// The loops of an oriented mesh's open edges.
std::vector<Loop> loops_of(const Mesh &mesh);

struct ClosedUp {
  /// A point of each.
  std::vector<Point> filled_holes;
  std::vector<Point> dropped_faces;
};

/// Fills the holes that are plainly lost faces or cracks, and drops small loose sheets. What a
/// curve of the file runs along is meant, and stays.
ClosedUp close_up(Mesh &mesh, const FileCurves &curves);

} // namespace surflow::surface_files
