#pragma once

#include <surflow/discretization/discretization.h>
#include <surflow/discretization/sfem/surface_mesh.h>

namespace surflow {

/// Surface finite elements: Γ_h interpolates the closest-point projection of the quads.
class Sfem : public Discretization {
public:
  Sfem(const Surface &surface, std::shared_ptr<const SurfaceMesh> mesh, unsigned degree);

  double mesh_size() const override { return mesh->longest_edge; }

  PointGroup probe(unsigned cell, const std::vector<Point> &reference) const override;
  Point snap_to_surface(unsigned, const Point &reference) const override { return reference; }
  std::vector<Point> patch_nodes(unsigned cell, unsigned patch_degree) const override;

  const std::shared_ptr<const SurfaceMesh> mesh;
  /// The map onto Γ_h, and Ñ_h: the interpolant of the exact normal.
  NodalField position;
  NodalField normal;

private:
  unsigned points_per_direction(const Rule &rule) const override;
  std::shared_ptr<SurfaceQuadrature> make_quadrature(unsigned n_points, unsigned needed,
                                                     bool keep) const override;
  std::shared_ptr<const Stabilization> make_stabilization(unsigned) const override { return {}; }
};

/// The frame whose first tangent follows the first reference axis, from the tangents ∂x/∂ξ_i.
struct QuadFrame {
  QuadFrame(const PointPack &dx1, const PointPack &dx2) {
    const Pack length = norm(dx1);
    step[0] = 1 / length;
    frame.tangent[0] = step[0] * dx1;
    const Pack shear = dot(dx2, frame.tangent[0]);
    const PointPack across = dx2 - shear * frame.tangent[0];
    const Pack height = norm(across);
    step[2] = 1 / height;
    frame.tangent[1] = step[2] * across;
    step[1] = -shear * step[0] * step[2];
    area = length * height;
  }

  Frame frame;
  std::array<Pack, 3> step;
  Pack area;
};

} // namespace surflow
