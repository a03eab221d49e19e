#include "size_field.h"

#include "boxes.h"

#include <boost/container_hash/hash.hpp>

#include <unordered_map>

namespace surflow::meshing {
namespace {

/// The mean angle, in radians, by which the normal may turn along an edge.
constexpr double turn_per_edge = 0.37;
/// The growth of the size per distance.
constexpr double gradation = 0.18;
constexpr std::size_t cones_per_leaf = 8;

/// A flat quad of side h lies up to κh²/4 off the surface: well under half the way to the next
/// sheet.
double allowed_size(const Feature &feature) {
  return std::min({feature.room, turn_per_edge / feature.curvature,
                   std::sqrt(0.4 * feature.thickness / feature.curvature)});
}

} // namespace

SizeField::SizeField(const Survey &survey) {
  // Of features that are alike and much closer together than their size, the smallest is enough.
  const Box &box = survey.surface.box;
  const double unit = survey.surface.size();
  std::unordered_map<std::array<double, 4>, std::size_t, boost::hash<std::array<double, 4>>>
      cone_in;
  for (const Feature &feature : survey.features) {
    const Cone cone{feature.position, std::min(allowed_size(feature), 1.5 * unit)};
    const double octave = std::floor(std::log2(cone.size / unit));
    const Point cell = 2 / (unit * std::exp2(octave)) * (cone.apex - box.lower);
    const auto [entry, is_new] = cone_in.try_emplace(
        {octave, std::floor(cell[0]), std::floor(cell[1]), std::floor(cell[2])}, cones.size());
    if (is_new)
      cones.push_back(cone);
    else if (cone.size < 0.999 * cones[entry->second].size)
      cones[entry->second] = cone;
  }
  build(0, 0, cones.size());

  std::vector<Cone> visible;
  std::copy_if(cones.begin(), cones.end(), std::back_inserter(visible),
               [&](const Cone &cone) { return at(cone.apex, cone.size) == cone.size; });
  cones = std::move(visible);
  build(0, 0, cones.size());
}

void SizeField::build(std::size_t node, std::size_t begin, std::size_t end) {
  Node bounds{{cones[begin].apex, cones[begin].apex}, cones[begin].size};
  for (std::size_t i = begin; i < end; ++i)
    bounds = {hull(bounds.box, {cones[i].apex, cones[i].apex}),
              std::min(bounds.min_size, cones[i].size)};
  nodes.resize(std::max(nodes.size(), node + 1));
  nodes[node] = bounds;
  if (end - begin <= cones_per_leaf)
    return;

  const auto sides = (bounds.box.upper - bounds.box.lower).entries;
  const unsigned axis = std::max_element(sides.begin(), sides.end()) - sides.begin();
  const std::size_t middle = (begin + end) / 2;
  std::nth_element(cones.data() + begin, cones.data() + middle, cones.data() + end,
                   [&](const Cone &a, const Cone &b) { return a.apex[axis] < b.apex[axis]; });
  build(2 * node + 1, begin, middle);
  build(2 * node + 2, middle, end);
}

double SizeField::lower_bound(std::size_t node, const Point &point) const {
  const Box &box = nodes[node].box;
  Point gap{};
  for (unsigned axis = 0; axis < 3; ++axis)
    gap[axis] = point[axis] - std::clamp(point[axis], box.lower[axis], box.upper[axis]);
  return nodes[node].min_size + gradation * norm(gap);
}

void SizeField::search(std::size_t node, std::size_t begin, std::size_t end, const Point &point,
                       double &size) const {
  if (end - begin <= cones_per_leaf) {
    for (std::size_t i = begin; i < end; ++i)
      size = std::min(size, cones[i].size + gradation * norm(point - cones[i].apex));
    return;
  }
  const std::array<std::size_t, 3> ends{begin, (begin + end) / 2, end};
  const std::array<double, 2> bounds{lower_bound(2 * node + 1, point),
                                     lower_bound(2 * node + 2, point)};
  const unsigned first = bounds[1] < bounds[0] ? 1 : 0;
  for (const unsigned child : {first, 1 - first})
    if (bounds[child] < 0.96 * size) // Proving the last few per cent would take most of the time.
      search(2 * node + 1 + child, ends[child], ends[child + 1], point, size);
}

double SizeField::at(const Point &point, double limit) const {
  if (nodes[0].min_size < limit)
    search(0, 0, cones.size(), point, limit);
  return limit;
}

} // namespace surflow::meshing
