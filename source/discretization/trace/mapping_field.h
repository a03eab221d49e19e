#pragma once

#include <surflow/discretization/trace/trace_fem.h>

#include "../forest.h"

#include <deal.II/fe/mapping_fe_field.h>
#include <deal.II/lac/la_parallel_vector.h>

namespace surflow {

/// Θ_h as a finite element field under deal.II's MappingFEField. Like the octree, it is in the
/// mesh's unit, from the corner of the box.
struct MappingField {
  /// Collective.
  explicit MappingField(const TraceFem &trace);

  /// MappingFEField knows no FE_Nothing, so the field has unknowns on all cubes. Only those of the
  /// cut cubes have values.
  const std::shared_ptr<const Dofs<3>> dofs;
  Vector field;
  const dealii::MappingFEField<3, 3, Vector> mapping;
};

} // namespace surflow
