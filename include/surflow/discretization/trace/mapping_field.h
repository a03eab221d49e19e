#pragma once

#include <surflow/discretization/trace/trace_fem.h>

#include <memory>

namespace surflow {

/// Θ_h as deal.II's MappingFEField on this rank's cut cells. It draws the cut cells and is the
/// reference for the operators' own, faster evaluation of the same field.
class MappingField {
public:
  explicit MappingField(const TraceFem &trace);
  ~MappingField();

  struct MappedPoint {
    Point position;
    /// The columns of DΘ_h with respect to the reference coordinates.
    std::array<Point, 3> tangents;
  };
  std::vector<MappedPoint> map(unsigned cell, const std::vector<Point> &reference) const;

  /// The images of the cut cubes, with the owning rank as a field.
  Patches patches() const;

private:
  struct Implementation;
  const TraceFem &trace;
  std::unique_ptr<Implementation> implementation;
};

} // namespace surflow
