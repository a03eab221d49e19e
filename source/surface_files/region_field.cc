#include "region_field.h"

#include <surflow/base/errors.h>
#include <surflow/base/text.h>

#include <boost/geometry/algorithms/comparable_distance.hpp>
#include <boost/geometry/algorithms/intersects.hpp>
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>
#include <boost/pending/disjoint_sets.hpp>

#include <map>
#include <numeric>

namespace surflow::surface_files {
namespace {

namespace spatial = boost::geometry::index;

class RegionFunction final : public SmoothFunction {
public:
  explicit RegionFunction(RegionValues given) : regions(std::move(given)) {
    std::vector<Entry> entries;
    for (const Triangle &triangle : regions.triangles)
      entries.emplace_back(tree_box(box_around({triangle.begin(), triangle.end()})),
                           entries.size());
    tree = Tree(entries);
  }

  void evaluate(const Point *points, std::size_t n, unsigned order,
                double *derivatives) const override {
    std::fill_n(derivatives, n_derivatives(order) * n, 0.0);
    for (std::size_t i = 0; i < n; ++i)
      derivatives[i] = std::isfinite(norm(points[i])) ? regions.values[nearest(points[i])] : NAN;
  }

  /// The triangle of the nearest box bounds the distance, and so the boxes that may hold a nearer.
  std::size_t nearest(const Point &x) const {
    std::vector<Entry> found;
    tree.query(spatial::nearest(TreePoint(x[0], x[1], x[2]), 1), std::back_inserter(found));
    std::pair best{squared_distance(regions.triangles[found[0].second], x), found[0].second};
    tree.query(spatial::intersects(tree_box(box_around({x}, std::sqrt(best.first)))),
               std::back_inserter(found));
    for (const auto &[box, t] : found)
      best = std::min(best, {squared_distance(regions.triangles[t], x), t});
    return best.second;
  }

private:
  using TreePoint = boost::geometry::model::point<double, 3, boost::geometry::cs::cartesian>;
  using TreeBox = boost::geometry::model::box<TreePoint>;
  using Entry = std::pair<TreeBox, std::size_t>;
  using Tree = spatial::rtree<Entry, spatial::linear<16>>;

  static TreeBox tree_box(const Box &box) {
    return {{box.lower[0], box.lower[1], box.lower[2]}, {box.upper[0], box.upper[1], box.upper[2]}};
  }

  RegionValues regions;
  Tree tree;
};

/// A connected patch of one value has the width 2 · area / length of its border.
std::vector<DataField::Border> borders_of(const RegionValues &regions) {
  struct Side {
    std::size_t triangle;
    Point middle;
    double length;
  };
  const std::size_t n = regions.triangles.size();
  boost::disjoint_sets_with_storage<> patches(n);
  std::map<std::array<double, 3>, std::size_t> first_at;
  std::vector<Side> sides;
  for (std::size_t t = 0; t < n; ++t)
    for (unsigned c = 0; c < 3; ++c) {
      const Point &a = regions.triangles[t][c];
      const Point &b = regions.triangles[t][(c + 1) % 3];
      const Point middle = 0.5 * (a + b);
      const std::size_t other = first_at.try_emplace(middle.entries, t).first->second;
      if (regions.values[other] == regions.values[t])
        patches.union_set(other, t);
      else
        sides.insert(sides.end(), {{t, middle, norm(b - a)}, {other, middle, norm(b - a)}});
    }
  std::vector<double> areas(n, 0);
  std::vector<double> lengths(n, 0);
  for (std::size_t t = 0; t < n; ++t)
    areas[patches.find_set(t)] += norm(area_vector(regions.triangles[t]));
  for (const Side &side : sides)
    lengths[patches.find_set(side.triangle)] += side.length;
  // Slivers of faces are no regions worth resolving.
  const double least_area = 1e-7 * std::accumulate(areas.begin(), areas.end(), 0.0);
  std::vector<DataField::Border> borders;
  for (const Side &side : sides)
    if (const std::size_t patch = patches.find_set(side.triangle); areas[patch] > least_area)
      borders.push_back({side.middle, 2 * areas[patch] / lengths[patch]});
  return borders;
}

} // namespace

DataField region_field(const std::string &name, RegionValues regions) {
  std::vector<DataField::Border> borders = borders_of(regions);
  return {name, {std::make_shared<RegionFunction>(std::move(regions))}, std::move(borders)};
}

void check_regions(const RegionValues &regions, const std::vector<Point> &points,
                   const Surface &surface) {
  // A surface bulges over a triangle by less than its edge, and smoothing moves it by less than
  // this share of its size.
  constexpr double max_shift = 0.2;
  const RegionFunction function(regions);
  for (const Point &x : points) {
    const Triangle &triangle = regions.triangles[function.nearest(x)];
    if (std::sqrt(squared_distance(triangle, x)) > mean_edge(triangle) + max_shift * surface.size())
      throw InputError(concat("the file has no faces near ", to_string(x),
                              " on the surface. Check that both have the same position and unit."));
  }
}

} // namespace surflow::surface_files
