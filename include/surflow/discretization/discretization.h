#pragma once

#include <surflow/base/patches.h>
#include <surflow/discretization/space.h>
#include <surflow/discretization/surface_quadrature.h>
#include <surflow/geometry/surface.h>

#include <map>
#include <memory>
#include <vector>

namespace surflow {

/// What a quadrature rule is for.
struct Rule {
  enum Purpose {
    /// Accurate enough for optimal orders. Its geometry is kept.
    system,
    /// Good for the spectrum only. Its geometry is kept.
    preconditioner,
    /// For data and errors, which are no polynomials and are visited once.
    single_pass
  };

  /// The highest degree of the spaces involved.
  unsigned degree = 1;
  Purpose purpose = system;
};

/// The discrete surface Γ_h with its function spaces. It knows cells and no physics.
class Discretization {
public:
  Discretization(Surface surface, std::shared_ptr<const Topology> topology, unsigned degree)
      : surface(std::move(surface)), degree(degree), cells(std::move(topology)) {}
  Discretization(const Discretization &) = delete;
  Discretization &operator=(const Discretization &) = delete;
  virtual ~Discretization() = default;

  const Surface surface;
  /// The degree k of the geometry.
  const unsigned degree;

  const Topology &topology() const { return *cells; }
  const Communicator &communicator() const { return cells->communicator; }
  /// Whether functions live on cubes that the surface cuts, and so need stabilisation.
  bool is_unfitted() const { return cells->dim == 3; }
  /// The longest edge of any cell.
  virtual double mesh_size() const = 0;

  const Space &space(unsigned space_degree) const;
  /// A rule that has the needed geometry, shared with its other users. Collective.
  std::shared_ptr<SurfaceQuadrature> quadrature(const Rule &rule, unsigned needed) const;
  /// Null if the method has none.
  std::shared_ptr<const Stabilization> stabilization(unsigned space_degree) const;

  /// Position, frame and steps at given points of a reference cell, or near it.
  virtual PointGroup probe(unsigned cell, const std::vector<Point> &reference) const = 0;
  /// The point of the reference surface next to a given one.
  virtual Point snap_to_surface(unsigned cell, const Point &reference) const = 0;
  /// The reference nodes of the quadrilateral Patches that show a cell's part of Γ_h.
  virtual std::vector<Point> patch_nodes(unsigned cell, unsigned patch_degree) const = 0;

protected:
  virtual unsigned points_per_direction(const Rule &rule) const = 0;
  virtual std::shared_ptr<SurfaceQuadrature> make_quadrature(unsigned n_points, unsigned needed,
                                                             bool keep) const = 0;
  virtual std::shared_ptr<const Stabilization> make_stabilization(unsigned space_degree) const = 0;

private:
  struct KeptQuadrature {
    unsigned n_points;
    unsigned geometry;
    std::weak_ptr<SurfaceQuadrature> quadrature;
  };

  std::shared_ptr<const Topology> cells;
  mutable std::map<unsigned, Space> spaces;
  mutable std::vector<KeptQuadrature> quadratures;
  mutable std::map<unsigned, std::weak_ptr<const Stabilization>> stabilizations;
};

/// The jets of a field at the points of a probe: component c at pack q is entry c * size + q.
std::vector<Jet> evaluate_at_probe(const NodalField &field, const PointGroup &probe);

} // namespace surflow
