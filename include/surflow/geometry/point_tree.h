#pragma once

#include <surflow/base/vec3.h>

#include <memory>
#include <vector>

namespace surflow {

/// Finds the nearest among fixed points. Copies are cheap.
class PointTree {
public:
  explicit PointTree(const std::vector<Point> &points);

  struct Neighbor {
    unsigned index;
    Point position;
  };
  /// So many, or all, in no order.
  std::vector<Neighbor> nearest(const Point &point, unsigned count) const;
  /// Returns the indices of those in the box, in no order.
  std::vector<std::size_t> within(const Box &box) const;

private:
  struct Tree;
  std::shared_ptr<const Tree> tree;
};

} // namespace surflow
