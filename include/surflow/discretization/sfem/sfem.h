#pragma once

#include <surflow/discretization/discretization.h>
#include <surflow/discretization/sfem/surface_mesh.h>

namespace surflow {

/// Surface finite elements: Γ_h is the image of the quads under a finite element field.
class Sfem : public Discretization {
public:
  struct Geometry {
    /// The map onto Γ_h. Its degree is k.
    NodalField position;
    /// Ñ_h, which is normalised to give ñ_h.
    NodalField normal;
  };

  /// Interpolates the closest-point projection and the exact normal. Collective.
  Sfem(const Surface &surface, const std::shared_ptr<const SurfaceMesh> &mesh, unsigned degree);
  /// Puts any other geometry on the same mesh. Collective.
  Sfem(const Surface &surface, std::shared_ptr<const SurfaceMesh> quads, Geometry fields);

  const Geometry geometry;

  double mesh_size() const override { return longest_edge; }
  /// The longest edge of each cell of a batch.
  Pack cell_sizes(unsigned batch) const { return batch_cell_sizes[batch]; }

  std::unique_ptr<MappedCells> mapped_cells(const Rule &rule, unsigned needed) const override;
  NodalField nodal_normals(unsigned field_degree) const override;
  NodalField nodal_curl(const NodalField &psi) const override;
  PointGroup probe(unsigned cell, const std::vector<Point> &reference) const override;
  Point snap_to_surface(unsigned, const Point &reference) const override { return reference; }
  std::vector<Point> patch_nodes(unsigned cell, unsigned patch_degree) const override;
  unsigned points_per_direction(const Rule &rule) const override;

private:
  std::shared_ptr<SurfaceQuadrature<double>> make_quadrature(unsigned n_points, unsigned needed,
                                                             bool keep, double) const override;
  std::shared_ptr<SurfaceQuadrature<float>> make_quadrature(unsigned n_points, unsigned needed,
                                                            bool keep, float) const override;

  std::vector<Pack> batch_cell_sizes;
  double longest_edge = 0;
};

} // namespace surflow
