#pragma once

#include <surflow/discretization/trace/cut_mesh.h>

#include <memory>
#include <vector>

namespace surflow {

/// Quadrature on the zero set of φ̂ in the reference cube, by deal.II's NonMatching generator.
class CutRule {
public:
  explicit CutRule(unsigned points_per_direction);
  ~CutRule();

  /// Replaces points and weights. A cut of round-off size may leave them empty.
  void generate(const Trilinear &level);
  /// The unit normal of the zero set at one of the points.
  Point normal(unsigned q) const;

  std::vector<Point> points;
  std::vector<double> weights;

private:
  struct Generator;
  std::unique_ptr<Generator> generator;
};

} // namespace surflow
