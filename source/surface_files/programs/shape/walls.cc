// A watershed of the distance to the shell: the background is flooded from its deepest points, and
// two basins stay apart if they meet at a neck that is narrow for the shallower one.

#include "walls.h"

#include "distance_map.h"

#include <algorithm>

namespace surflow::surface_files {
namespace {

class Basins {
public:
  /// The basin at the image's border.
  static constexpr unsigned outside = 0;

  struct Basin {
    unsigned parent;
    float depth;
    /// The depth at which it met the outside.
    float gap = 0;
    std::size_t n_voxels = 0;
  };

  /// Voxels that are no deeper than `least_depth` get no basin.
  Basins(const Grid<float> &depth, float least_depth) : basin_of(depth.shape, none) {
    std::vector<std::pair<float, unsigned>> order;
    depth.for_each([&](const Node &node) {
      if (!depth.contains(node, 1))
        basin_of[node] = outside;
      else if (depth[node] > least_depth)
        order.emplace_back(depth[node], depth.index(node));
    });
    std::sort(order.begin(), order.end(), std::greater());
    for (const auto &[level, index] : order)
      flood(index, level, depth);
    for (unsigned &basin : basin_of.values)
      if (basin != none)
        ++all[basin = root_of(basin)].n_voxels;
  }

  static constexpr unsigned none = ~0U;
  Grid<unsigned> basin_of;
  std::vector<Basin> all{{outside, HUGE_VALF}};

private:
  unsigned root_of(unsigned basin) {
    while (all[basin].parent != basin)
      basin = all[basin].parent = all[all[basin].parent].parent;
    return basin;
  }

  /// The voxel joins the basin of its deepest neighbour.
  void flood(std::size_t index, float level, const Grid<float> &depth) {
    unsigned own = none;
    float deepest = -1;
    for (unsigned axis = 0; axis < 3; ++axis)
      for (const std::size_t next : {index - depth.stride(axis), index + depth.stride(axis)})
        if (const unsigned other = basin_of.values[next]; other != none) {
          if (own != none)
            meet(root_of(own), root_of(other), level);
          if (depth.values[next] > deepest) {
            deepest = depth.values[next];
            own = other;
          }
        }
    if (own == none) {
      own = all.size();
      all.push_back({own, level});
    }
    basin_of.values[index] = own;
  }

  void meet(unsigned a, unsigned b, float level) {
    if (a == b)
      return;
    if (all[a].depth < all[b].depth)
      std::swap(a, b);
    if (level > all[b].depth / 2)
      all[b].parent = a;
    else if (a == outside)
      all[b].gap = std::max(all[b].gap, level);
  }
};

} // namespace

std::optional<Hollow> find_hollow(const Image &shell) {
  const Point spacing = shell.spacing();
  const double voxel_volume = spacing[0] * spacing[1] * spacing[2];
  const Mask is_shell = mask_where(shell.voxels, [](float value) { return value < 0; });
  const Basins basins(distance_to(is_shell, spacing), 0);
  if (basins.all.size() == 1)
    return {};
  const Basins::Basin &largest =
      *std::max_element(basins.all.begin() + 1, basins.all.end(),
                        [](const auto &a, const auto &b) { return a.n_voxels < b.n_voxels; });
  const double shell_volume =
      voxel_volume * double(std::count(is_shell.values.begin(), is_shell.values.end(), 1));
  if (double(largest.n_voxels) * voxel_volume < std::max(shell_volume / 20, 30 * voxel_volume))
    return {};

  // Pores belong to neither side, and a pocket with a wide mouth is a fold of the outside.
  const auto is_pore = [&](const Basins::Basin &b) { return b.n_voxels < largest.n_voxels / 100; };
  const auto is_cavity = [&](const Basins::Basin &b) {
    return !is_pore(b) && (&b == &largest || b.gap < b.depth / 4);
  };
  const Mask inside = mask_where(basins.basin_of, [&](unsigned b) {
    return b != Basins::none && b != Basins::outside && is_cavity(basins.all[b]);
  });
  const Mask outside = mask_where(basins.basin_of, [&](unsigned b) {
    return b == Basins::outside ||
           (b != Basins::none && !is_pore(basins.all[b]) && !is_cavity(basins.all[b]));
  });

  Hollow hollow{distance_to(inside, spacing),
                voxel_volume * double(std::count(inside.values.begin(), inside.values.end(), 1)),
                shell_volume, largest.depth};
  const Grid<float> to_outside = distance_to(outside, spacing);
  for (std::size_t i = 0; i < to_outside.values.size(); ++i)
    hollow.middle.values[i] = (hollow.middle.values[i] - to_outside.values[i]) / 2;
  for (std::size_t b = 1; b < basins.all.size(); ++b)
    if (is_cavity(basins.all[b]))
      hollow.gap = std::max<double>(hollow.gap, basins.all[b].gap);
  // Those that do lie on both sides of the middle alike.
  double excess = 0;
  for (std::size_t i = 0; i < is_shell.values.size(); ++i)
    if (const float side = hollow.middle.values[i]; is_shell.values[i] != 0 && side != 0)
      excess += side > 0 ? 1 : -1;
  hollow.stray_share = excess * voxel_volume / shell_volume;
  return hollow;
}

} // namespace surflow::surface_files
