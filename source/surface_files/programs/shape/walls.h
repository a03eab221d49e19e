#pragma once

#include "../../image.h"

#include <optional>

namespace surflow::surface_files {

/// What a hollow shell encloses.
struct Hollow {
  /// The signed distance to the middle of the shell, negative within.
  Grid<float> middle;
  /// Those of the cavities and of the shell.
  double volume = 0;
  double shell_volume = 0;
  /// The radii of the largest ball within, and of the largest that could escape through a gap.
  double radius = 0;
  double gap = 0;
  /// The share of the shell's voxels that do not surround the cavities.
  double stray_share = 0;
};

/// The shell is the negative voxels, none of which is on the border. Gaps in it are spanned where
/// they are narrowest. Empty if it has no cavity that is at least twice as wide as its gaps.
std::optional<Hollow> find_hollow(const Image &shell);

} // namespace surflow::surface_files
