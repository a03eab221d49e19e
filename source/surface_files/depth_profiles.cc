#include "depth_profiles.h"

#include "interpolation.h"

#include <map>

namespace surflow::surface_files {
namespace {

/// Profiles reach this share of the surface's size to both sides.
constexpr double deepest_share = 0.9;

/// Their steps are half a voxel near the surface, and an eighth of the depth far from it.
std::vector<double> graded_depths(double voxel, double deepest) {
  const auto n = int(std::ceil(8 * std::asinh(deepest / (4 * voxel))));
  std::vector<double> depths;
  for (int i = -n; i <= n; ++i)
    depths.push_back(4 * voxel * std::sinh(i / 8.0));
  return depths;
}

DepthProfiles::Patch mean_profile(const Image &image, const std::vector<const Ray *> &rays,
                                  const std::vector<double> &depths) {
  const auto n = double(rays.size());
  DepthProfiles::Patch patch{{}, 0, n, std::vector<double>(depths.size())};
  std::vector<double> n_known(depths.size());
  for (const Ray *ray : rays) {
    patch.centre += (1 / n) * ray->foot;
    patch.voxel += image.edge_along(ray->normal) / n;
    for (std::size_t d = 0; d < depths.size(); ++d)
      if (const double value = ray->value_at(image, depths[d]); std::isfinite(value)) {
        patch.values[d] += value;
        ++n_known[d];
      }
  }
  for (std::size_t d = 0; d < depths.size(); ++d)
    patch.values[d] = 2 * n_known[d] > n ? patch.values[d] / n_known[d] : NAN;
  return patch;
}

} // namespace

double Ray::value_at(const Image &image, double depth) const {
  return reach.lower <= depth && depth <= reach.upper
             ? interpolate_within(image, foot + depth * normal)
             : NAN;
}

void Rays::limit_reach(const std::function<double(const Point &)> &level_set, double nearest) {
  constexpr double growth = 1.25;
  for (Ray &ray : all)
    for (const double side : {-1, 1})
      for (double distance = nearest; distance < 2 * deepest_share * size; distance *= growth)
        if (side * level_set(ray.foot + side * distance * ray.normal) < 0) {
          (side < 0 ? ray.reach.lower : ray.reach.upper) = side * distance / (1 + growth);
          break;
        }
}

DepthProfiles::DepthProfiles(const Image &image, const Rays &rays)
    : depths(graded_depths(image.shortest_edge(), deepest_share * rays.size)), size(rays.size),
      // The normal turns little within a patch, and a few hundred rays lower the noise enough.
      patch_size(std::min(size / 4, 16 * rays.spacing)) {
  std::map<Node, std::vector<const Ray *>> cubes;
  for (const Ray &ray : rays.all) {
    const Point x = (1 / patch_size) * (ray.foot - rays.all[0].foot);
    cubes[{int(std::lround(x[0])), int(std::lround(x[1])), int(std::lround(x[2]))}].push_back(&ray);
  }
  // A cube that the surface only grazes would give a noisy patch.
  for (const auto &[cube, members] : cubes)
    if (3 * members.size() * cubes.size() >= rays.all.size())
      patches.push_back(mean_profile(image, members, depths));
}

double DepthProfiles::value_at(const Patch &patch, double depth) const {
  const std::size_t d = std::upper_bound(depths.begin(), depths.end(), depth) - depths.begin();
  if (d == 0 || d == depths.size())
    return NAN;
  const double share = (depth - depths[d - 1]) / (depths[d] - depths[d - 1]);
  return (1 - share) * patch.values[d - 1] + share * patch.values[d];
}

} // namespace surflow::surface_files
