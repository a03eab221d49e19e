#pragma once

#include "survey.h"

namespace surflow::meshing {

/// The edge length that the surface allows at each point: the lower envelope of cones, one on each
/// feature, so that it changes slowly.
class SizeField {
public:
  explicit SizeField(const Survey &survey);

  /// The size at the point, or `limit` if that is less.
  double at(const Point &point, double limit) const;

private:
  struct Cone {
    Point apex{};
    double size = 0;
  };
  /// Node i of the k-d tree has the children 2i + 1 and 2i + 2, each with half of its cones.
  struct Node {
    Box box;
    double min_size = 0;
  };

  void build(std::size_t node, std::size_t begin, std::size_t end);
  double lower_bound(std::size_t node, const Point &point) const;
  void search(std::size_t node, std::size_t begin, std::size_t end, const Point &point,
              double &size) const;

  std::vector<Cone> cones;
  std::vector<Node> nodes;
};

} // namespace surflow::meshing
