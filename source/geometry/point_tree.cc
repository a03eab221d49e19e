#include <surflow/geometry/point_tree.h>

#include <boost/geometry/algorithms/comparable_distance.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>

namespace surflow {
namespace {

namespace spatial = boost::geometry::index;
using TreePoint = boost::geometry::model::point<double, 3, boost::geometry::cs::cartesian>;
using Entry = std::pair<TreePoint, unsigned>;

} // namespace

struct PointTree::Tree : spatial::rtree<Entry, spatial::linear<16>> {
  using rtree::rtree;
};

PointTree::PointTree(const std::vector<Point> &points) {
  std::vector<Entry> entries;
  entries.reserve(points.size());
  for (const Point &x : points)
    entries.emplace_back(TreePoint(x[0], x[1], x[2]), entries.size());
  tree = std::make_shared<Tree>(entries);
}

std::vector<PointTree::Neighbor> PointTree::nearest(const Point &point, unsigned count) const {
  std::vector<Entry> found;
  tree->query(spatial::nearest(TreePoint(point[0], point[1], point[2]), count),
              std::back_inserter(found));
  std::vector<Neighbor> neighbors;
  neighbors.reserve(found.size());
  for (const auto &[x, number] : found)
    neighbors.push_back({number, {x.get<0>(), x.get<1>(), x.get<2>()}});
  return neighbors;
}

std::vector<std::size_t> PointTree::within(const Box &box) const {
  const auto corner = [](const Point &x) { return TreePoint(x[0], x[1], x[2]); };
  std::vector<Entry> found;
  tree->query(
      spatial::intersects(boost::geometry::model::box(corner(box.lower), corner(box.upper))),
      std::back_inserter(found));
  std::vector<std::size_t> indices(found.size());
  std::transform(found.begin(), found.end(), indices.begin(), std::mem_fn(&Entry::second));
  return indices;
}

} // namespace surflow
