#pragma once

#include <surflow/discretization/polynomials.h>
#include <surflow/mesh_generation/quad_map.h>
#include <surflow/model/formula_coefficient.h>
#include <surflow/model/survey.h>

namespace surflow {

/// A quad whose closest points make up a part of the surface, and what samples there show.
struct Patch {
  QuadMap quad;
  /// Holds that part of the surface.
  Box box{};
  double size = 0;
  double area = 0;
  Moments moments{};
  /// For each steep part of the formulas: the range of its samples, and its bounds in the box.
  std::vector<Interval> seen{};
  std::vector<Interval> bounds{};
};

/// Samples a function at the Gauss points of patches.
class PatchSampler {
public:
  PatchSampler(const Coefficient &function, const Surface &surface);

  unsigned n_steep_parts() const { return parts.n_outputs(); }
  Patch sample(const QuadMap &quad) const;
  std::array<Patch, 4> quarters(const Patch &patch) const;

private:
  void add_steep_parts(const std::vector<Point> &points, const PointGroup &group,
                       Patch &patch) const;

  const Coefficient &function;
  const Surface &surface;
  Program parts;
  /// The same parts as a function.
  Coefficient part_values;
  Rule1D rule;
};

} // namespace surflow
