#include "regions.h"

#include "image_filters.h"

#include <algorithm>

namespace surflow::surface_files {
namespace {

Mask object_of(const Grid<float> &voxels) {
  return mask_where(voxels, [](float value) { return value < 0; });
}

/// Voxels that touch at an edge or a corner get joined by faces.
Mask thickened(Mask mask) {
  for (unsigned axis = 0; axis < 3; ++axis) {
    const std::size_t layer = mask.stride(axis);
    const std::size_t block = layer * mask.shape[axis];
    for (std::size_t start = 0; start < mask.values.size(); start += block)
      for (std::size_t i = start; i + layer < start + block; ++i)
        mask.values[i] |= mask.values[i + layer];
  }
  return mask;
}

/// Of each region, the voxels that are in the mask.
std::vector<std::size_t> sizes_of(const Grid<int> &regions, const Mask &mask) {
  std::vector<std::size_t> sizes(*std::max_element(regions.values.begin(), regions.values.end()) +
                                 1);
  for (std::size_t i = 0; i < mask.values.size(); ++i)
    if (mask.values[i] != 0)
      ++sizes[regions.values[i]];
  return sizes;
}

RegionCount flip_small_regions(Grid<float> &voxels, const Grid<int> &regions, const Mask &mask,
                               const std::vector<std::size_t> &sizes, std::size_t object_size) {
  const std::size_t small =
      std::max(object_size / 1000, std::min<std::size_t>(object_size / 20, 125));
  for (std::size_t i = 0; i < mask.values.size(); ++i)
    if (float &value = voxels.values[i]; mask.values[i] != 0 && sizes[regions.values[i]] <= small)
      value = value == 0 ? -1e-6F : -value;
  const std::size_t n_kept =
      std::count_if(sizes.begin(), sizes.end(), [&](std::size_t n) { return n > small; });
  return {sizes.size() - 1 - n_kept, n_kept};
}

} // namespace

RegionCount remove_specks(Grid<float> &voxels) {
  const Mask object = object_of(voxels);
  const Grid<int> regions = regions_of(thickened(object));
  const std::vector<std::size_t> sizes = sizes_of(regions, object);
  return flip_small_regions(voxels, regions, object, sizes,
                            *std::max_element(sizes.begin(), sizes.end()));
}

RegionCount fill_pores(Grid<float> &voxels) {
  const Mask background = mask_where(voxels, [](float value) { return value >= 0; });
  const Grid<int> regions = regions_of(background);
  std::vector<std::size_t> sizes = sizes_of(regions, background);
  sizes[regions.values[0]] = SIZE_MAX;
  RegionCount count =
      flip_small_regions(voxels, regions, background, sizes,
                         std::count(background.values.begin(), background.values.end(), 0));
  --count.kept;
  return count;
}

Extent::Extent(const Image &image) : lower(image.voxels.shape) {
  const Grid<float> &voxels = image.voxels;
  Point n_faces{};
  voxels.for_each([&](const Node &node) {
    const std::size_t index = voxels.index(node);
    if (voxels.values[index] >= 0)
      return;
    ++n_voxels;
    n_on_border += voxels.contains(node, 1) ? 0 : 1;
    for (unsigned axis = 0; axis < 3; ++axis) {
      lower[axis] = std::min(lower[axis], node[axis]);
      upper[axis] = std::max(upper[axis], node[axis] + 1);
      if (node[axis] == 0 || voxels.values[index - voxels.stride(axis)] >= 0)
        n_faces[axis] += 2;
    }
  });
  for (unsigned axis = 0; axis < 3; ++axis)
    area += n_faces[axis] * norm(cross(image.steps[(axis + 1) % 3], image.steps[(axis + 2) % 3]));
}

Image cropped(const Image &image, const Extent &extent, const Node &bins, Binning binning) {
  constexpr int padding = 3;
  Image result = {{}, image.origin, image.steps, true, image.unit};
  Node first{};
  Node shape{};
  for (unsigned axis = 0; axis < 3; ++axis) {
    first[axis] = extent.lower[axis] - padding * bins[axis];
    shape[axis] =
        (extent.upper[axis] - extent.lower[axis] + bins[axis] - 1) / bins[axis] + 2 * padding;
    result.origin += (first[axis] + 0.5 * (bins[axis] - 1)) * image.steps[axis];
    result.steps[axis] = double(bins[axis]) * image.steps[axis];
  }
  result.voxels = Grid<float>(shape, binning == Binning::least ? HUGE_VALF : 0);
  const float weight = 1 / float(bins[0] * bins[1] * bins[2]);
  result.voxels.for_each([&](const Node &target) {
    float &block = result.voxels[target];
    for_each_node({0, 0, 0}, bins, [&](const Node &offset) {
      Node node{};
      Node nearest{};
      for (unsigned axis = 0; axis < 3; ++axis) {
        node[axis] = first[axis] + target[axis] * bins[axis] + offset[axis];
        nearest[axis] = std::clamp(node[axis], 0, image.voxels.shape[axis] - 1);
      }
      const float value = node == nearest ? image.voxels[nearest] : std::abs(image.voxels[nearest]);
      block = binning == Binning::least ? std::min(block, value) : block + weight * value;
    });
  });
  return result;
}

Node bin_sizes(const Image &image, const Extent &extent, double edge) {
  Node bins{};
  for (unsigned axis = 0; axis < 3; ++axis)
    bins[axis] = int(std::clamp(edge / norm(image.steps[axis]), 1.0,
                                std::max(1.0, (extent.upper[axis] - extent.lower[axis]) / 16.0)));
  return bins;
}

} // namespace surflow::surface_files
