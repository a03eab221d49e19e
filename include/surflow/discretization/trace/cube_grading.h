#pragma once

#include <surflow/geometry/surface.h>
#include <surflow/mesh_generation/feature.h>

#include <cstdint>
#include <unordered_set>
#include <vector>

namespace surflow {

/// The one edge that suits the whole surface, from its size, curvature and thickness alone.
double estimated_trace_mesh_size(const Surface &surface);

/// A unit area cuts (|n_x| + |n_y| + |n_z|) / h² cubes, which is this on average.
inline double cut_cubes_per_area(double h) {
  return 1.5 / (h * h);
}

/// Which cubes of a grid must be halved, and how often, to suit the curvature and thickness around
/// them. It needs no mesh and does not communicate. It refers to the surface and its features.
class CubeGrading {
public:
  /// On the grid of spacing h. The edges that the features allow are multiplied by `scale`.
  CubeGrading(const Surface &surface, const std::vector<Feature> &features, double h,
              double scale = 1);
  /// The one with the fewest cut cubes.
  static CubeGrading coarsest(const Surface &surface, const std::vector<Feature> &features);
  /// With all edges about a quarter shorter.
  CubeGrading finer() const;

  /// The spacing of the grid.
  double h() const { return spacing; }
  /// For a cube of that grid, or one that comes from it by halving.
  bool is_too_large(const Box &cube) const;
  double estimated_cells() const;

private:
  /// A cube's coordinates on its grid.
  using Place = std::array<std::int64_t, 3>;
  struct Hash {
    std::size_t operator()(const Place &place) const;
  };

  Place place_of(const Point &point, std::size_t depth) const;
  void split_around(const Point &center, double radius, std::size_t depth);
  bool is_split(const Point &point, std::size_t depth) const;
  double edge(std::size_t depth) const { return std::ldexp(spacing, -static_cast<int>(depth)); }

  const Surface *surface;
  const std::vector<Feature> *features;
  double spacing;
  double scale;
  /// By the number of halvings before, the cubes that are split.
  std::vector<std::unordered_set<Place, Hash>> split;
};

} // namespace surflow
