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

/// The rules of one order on a mesh's cells. Each is generated once, since that takes as long as
/// ten applications of an operator.
class CutRules {
public:
  struct OfCell {
    std::vector<Point> points;
    std::vector<double> weights;
  };

  CutRules(const CutMesh &mesh, unsigned points_per_direction)
      : mesh(mesh), rule(points_per_direction), cells(mesh.n_cells()) {}

  const OfCell &of(unsigned cell);

private:
  const CutMesh &mesh;
  CutRule rule;
  std::vector<OfCell> cells;
};

} // namespace surflow
