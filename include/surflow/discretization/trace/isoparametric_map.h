#pragma once

#include <surflow/discretization/fields/nodal_field.h>
#include <surflow/discretization/quadrature/tensor_product.h>
#include <surflow/discretization/trace/cut_mesh.h>

namespace surflow {

/// In edges of a cube. Only nodes near a critical point of φ would move further.
constexpr double longest_move = 0.5;

/// Lehrenfeld's mapping Θ_h(ξ) = corner + h ξ + displacement(ξ), which takes the zero set of φ̂ to
/// within O(h^(k+1)) of the surface. Returns the displacement, of degree k. Collective.
NodalField isoparametric_displacement(const CutMesh &mesh, const LevelSet &level_set,
                                      unsigned degree);

/// The displacement on a batch, in units of each cube's own edge h.
std::vector<Pack> gather_in_edges(const NodalField &displacement, unsigned batch);

/// The interpolant of φ/unit at the nodes of this degree, after they are moved by the displacement,
/// if one is given. Collective.
NodalField interpolate_level_set(const CutMesh &mesh, const LevelSet &level_set, unsigned degree,
                                 const NodalField *displacement);

/// J = DΘ_h / h at a pack of points, by its cofactors.
struct MapJacobian {
  /// From the gradients of the three components of the displacement over h.
  MapJacobian(PointPack row_0, PointPack row_1, PointPack row_2) {
    row_0[0] += 1;
    row_1[1] += 1;
    row_2[2] += 1;
    cofactor_rows = {cross(row_1, row_2), cross(row_2, row_0), cross(row_0, row_1)};
    determinant = dot(row_0, cofactor_rows[0]);
  }

  /// det J · J⁻ᵀ g: how gradients and area vectors map.
  PointPack map_gradient(const PointPack &g) const {
    return {dot(cofactor_rows[0], g), dot(cofactor_rows[1], g), dot(cofactor_rows[2], g)};
  }
  /// J⁻¹ v
  PointPack pull_back(const PointPack &v) const {
    return (1 / determinant) *
           (v[0] * cofactor_rows[0] + v[1] * cofactor_rows[1] + v[2] * cofactor_rows[2]);
  }

  std::array<PointPack, 3> cofactor_rows;
  Pack determinant;
};

/// Where det J is below this, the mapping nearly folds, and volume terms use the identity for it.
/// On a mesh that is fine enough, that happens only away from the surface.
constexpr double least_sound_volume = 0.05;

/// The Jacobians of a batch on a grid, with the identity where the mapping nearly folds.
std::vector<MapJacobian> grid_jacobians(const NodalField &displacement, const GridEvaluator &grid,
                                        unsigned batch);

} // namespace surflow
