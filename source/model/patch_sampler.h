#pragma once

#include <surflow/discretization/quadrature/polynomials.h>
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
  PatchSampler(const Coefficient &function, const Surface &surface, KnownPatches &known);

  unsigned n_steep_parts() const { return parts.n_outputs(); }
  /// A supplied function has none, so it is in doubt everywhere.
  bool has_bounds() const { return parts.calls().empty(); }
  /// The function is evaluated on many patches at once.
  std::vector<Patch> sample(const std::vector<QuadMap> &quads) const;

private:
  KnownPatches::Samples measured(const QuadMap &quad) const;
  KnownPatches::Samples samples_of(const QuadMap &quad) const;
  std::vector<Interval> bounds_on(const Patch &patch, const Point *points) const;
  void add_patches(const QuadMap *first, const QuadMap *end, std::vector<Patch> &patches) const;

  const Coefficient &function;
  const Surface &surface;
  KnownPatches &known;
  Program parts;
  /// The same parts as a function.
  Coefficient part_values;
  Rule1D rule;
};

} // namespace surflow
