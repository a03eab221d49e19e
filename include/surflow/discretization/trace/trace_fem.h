#pragma once

#include <surflow/discretization/discretization.h>
#include <surflow/discretization/trace/cut_rule.h>

#include <optional>

namespace surflow {

struct MappingField;

/// Trace finite elements: Γ_h is the image of the zero set of φ̂ under Θ_h, and functions live on
/// the images of the cut cubes.
class TraceFem : public Discretization {
public:
  TraceFem(const Surface &surface, std::shared_ptr<const CutMesh> cut_mesh, unsigned degree);

  double mesh_size() const override { return cubes->longest_edge(); }

  std::unique_ptr<MappedCells> mapped_cells(const Rule &rule, unsigned needed) const override;
  NodalField nodal_normals(unsigned field_degree) const override;
  NodalField nodal_curl(const NodalField &psi) const override;
  PointGroup probe(unsigned cell, const std::vector<Point> &reference) const override;
  Point snap_to_surface(unsigned cell, const Point &reference) const override;
  std::vector<Point> patch_nodes(unsigned cell, unsigned patch_degree) const override;
  unsigned points_per_direction(const Rule &rule) const override;
  void release_scratch() const override { rules.clear(); }

  /// Valid until release_scratch.
  CutRules &cut_rules(unsigned n_points) const {
    return rules.try_emplace(n_points, *cubes, n_points).first->second;
  }

  /// The images of this rank's cut cubes, with the rank as a field. Collective.
  Patches cube_patches() const;

  // The fields behind the geometry are built on first use, collectively.

  /// I^(k+1) φ, whose gradient gives ñ_h.
  const NodalField &better_level_set() const;
  /// I^(k-1) n_h, whose gradient is H_h.
  const NodalField &normal_field() const;
  /// I^k ñ_h, whose gradient gives H̃_h.
  const NodalField &better_normal_field() const;
  /// Θ_h under deal.II's MappingFEField.
  const MappingField &mapping_field() const;

  const std::shared_ptr<const CutMesh> cubes;
  /// See isoparametric_displacement.
  const NodalField displacement;

private:
  std::shared_ptr<SurfaceQuadrature<double>> make_quadrature(unsigned n_points, unsigned needed,
                                                             bool keep, double) const override;
  std::shared_ptr<SurfaceQuadrature<float>> make_quadrature(unsigned n_points, unsigned needed,
                                                            bool keep, float) const override;
  std::shared_ptr<const Stabilization<double>> make_stabilization(unsigned space_degree,
                                                                  double) const override;
  std::shared_ptr<const Stabilization<float>> make_stabilization(unsigned space_degree,
                                                                 float) const override;

  mutable std::map<unsigned, CutRules> rules;
  mutable std::optional<NodalField> better_level;
  mutable std::optional<NodalField> normal;
  mutable std::optional<NodalField> better_normal;
  mutable std::shared_ptr<const MappingField> mapping;
};

} // namespace surflow
