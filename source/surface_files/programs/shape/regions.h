#pragma once

#include "../../image.h"

// The object in an image is its negative voxels.

namespace surflow::surface_files {

struct RegionCount {
  std::size_t removed = 0;
  std::size_t kept = 0;
};

/// Remove the small regions of the object, and of the background within it. Small is under a
/// thousandth of the object, or up to a twentieth if that is too few voxels to show a shape.
RegionCount remove_specks(Grid<float> &voxels);
RegionCount fill_pores(Grid<float> &voxels);

/// The voxels that the object takes up, and the area of their outer faces.
struct Extent {
  explicit Extent(const Image &image);

  Node lower{};
  Node upper{};
  std::size_t n_voxels = 0;
  std::size_t n_on_border = 0;
  double area = 0;
};

/// How a block of voxels becomes one. The least value keeps a thin shell closed.
enum class Binning { mean, least };

/// The object with a few layers of background, in blocks of voxels. Beyond the image, values mirror
/// those at its border as background, which closes the object at the outer faces of its last
/// voxels.
Image cropped(const Image &image, const Extent &extent, const Node &bins, Binning binning);

/// Fewer voxels show no shape.
constexpr std::size_t min_voxels = 50;

/// Blocks with about this edge, but at least 16 across the object.
Node bin_sizes(const Image &image, const Extent &extent, double edge);

} // namespace surflow::surface_files
