#pragma once

#include <surflow/base/patches.h>
#include <surflow/discretization/fields/nodal_field.h>
#include <surflow/discretization/forms/cell_weight.h>
#include <surflow/discretization/forms/coefficient.h>
#include <surflow/discretization/quadrature/mapped_cells.h>
#include <surflow/discretization/quadrature/surface_quadrature.h>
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
  Discretization(Surface surface, std::shared_ptr<const Mesh> mesh, unsigned degree)
      : surface(std::move(surface)), degree(degree), cells(std::move(mesh)) {}
  Discretization(const Discretization &) = delete;
  Discretization &operator=(const Discretization &) = delete;
  virtual ~Discretization() = default;

  const Surface surface;
  /// The degree k of the geometry.
  const unsigned degree;

  const Mesh &mesh() const { return *cells; }
  const Communicator &communicator() const { return cells->communicator; }
  /// Whether functions live on cubes that the surface cuts, and so need stabilisation.
  bool is_unfitted() const { return cells->dim == 3; }
  /// The longest edge of any cell.
  virtual double mesh_size() const = 0;

  /// A space that lives as long as this object. Collective.
  const Space &space(const Element &element) const;
  /// A rule that has the needed geometry, shared with its other users. Collective.
  template <class Number = double>
  std::shared_ptr<SurfaceQuadrature<Number>> quadrature(const Rule &rule, unsigned needed) const;
  /// Null if the method has none. Collective.
  template <class Number = double>
  std::shared_ptr<const Stabilization<Number>> stabilization(unsigned space_degree) const;
  /// The same rule and stabilisation through deal.II's FEValues. Collective.
  virtual std::unique_ptr<MappedCells> mapped_cells(const Rule &rule, unsigned needed) const = 0;

  /// The interpolant of ñ_h. Collective.
  virtual NodalField nodal_normals(unsigned field_degree) const = 0;
  /// Oswald's interpolant of ñ_h × ∇ψ, of degree k. Collective.
  virtual NodalField nodal_curl(const NodalField &psi) const = 0;

  /// Position, frame and steps at given points of a reference cell, or near it.
  virtual PointGroup probe(unsigned cell, const std::vector<Point> &reference) const = 0;
  /// The point of the reference surface next to a given one.
  virtual Point snap_to_surface(unsigned cell, const Point &reference) const = 0;
  /// The reference nodes of the quadrilateral Patches that show a cell's part of Γ_h.
  virtual std::vector<Point> patch_nodes(unsigned cell, unsigned patch_degree) const = 0;

  virtual unsigned points_per_direction(const Rule &rule) const = 0;
  /// The one rule of all integrals along rims, with a group for each of the mesh's edges there. A
  /// load then cancels against the matrix's large penalty.
  const std::vector<PointGroup> &rim_rule() const;
  unsigned n_rim_points() const { return degree + 2; }

  /// From now on, rules and stabilisations live as long as this object, with their geometry. That
  /// suits a run in time, which uses each of them in every step.
  void keep_rules() { keeps_rules = true; }
  /// Frees what is kept only to speed up the making of further quadratures.
  virtual void release_scratch() const {}

protected:
  // A virtual function cannot be a template, so the type of its last argument is the precision.
  virtual std::shared_ptr<SurfaceQuadrature<double>>
  make_quadrature(unsigned n_points, unsigned needed, bool keep, double) const = 0;
  virtual std::shared_ptr<SurfaceQuadrature<float>>
  make_quadrature(unsigned n_points, unsigned needed, bool keep, float) const = 0;
  virtual std::shared_ptr<const Stabilization<double>> make_stabilization(unsigned, double) const {
    return {};
  }
  virtual std::shared_ptr<const Stabilization<float>> make_stabilization(unsigned, float) const {
    return {};
  }

private:
  /// What some operator still uses, and others may share.
  template <class Number>
  struct InUse {
    struct Quadrature {
      unsigned n_points;
      unsigned geometry;
      std::weak_ptr<SurfaceQuadrature<Number>> quadrature;
    };
    std::vector<Quadrature> quadratures;
    std::map<unsigned, std::weak_ptr<const Stabilization<Number>>> stabilizations;
    /// For keep_rules: by the number of points, and by the degree.
    std::map<unsigned, std::shared_ptr<SurfaceQuadrature<Number>>> kept_quadratures;
    std::map<unsigned, std::shared_ptr<const Stabilization<Number>>> kept_stabilizations;
  };

  std::shared_ptr<const Mesh> cells;
  bool keeps_rules = false;
  mutable std::vector<PointGroup> rim_groups;
  mutable std::map<Element, std::shared_ptr<const Space>> spaces;
  mutable std::tuple<InUse<double>, InUse<float>> in_use;
};

/// The jets of a field at the points of a probe: component c at pack q is entry c * size + q.
std::vector<Jet> evaluate_at_probe(const NodalField &field, const PointGroup &probe);

/// Calls visit(group, jets) for each group of a rule for data, with the jets of all the fields'
/// components in a row. An error that it throws on one rank is thrown on all. Collective.
void visit_points(const Discretization &discretization, unsigned rule_degree, unsigned needed,
                  const std::vector<NodalField> &fields,
                  const std::function<void(const PointGroup &, const Jet *)> &visit);

/// The same with any rule.
void visit_points(const Discretization &discretization, const Rule &rule, unsigned needed,
                  const std::vector<NodalField> &fields,
                  const std::function<void(const PointGroup &, const Jet *)> &visit);

/// What a scalar coefficient is like on Γ_h.
struct Statistics {
  /// Collective. The rule is that for data, unless another is given.
  Statistics(const Discretization &discretization, const Coefficient &coefficient,
             const std::optional<Rule> &rule = {});

  double mean = 0;
  double lowest = 0;
  double highest = 0;
  Point lowest_place{};
  /// The mean on each cell.
  CellWeight by_cell = 0;
};

/// Returns the integrals over Γ_h of a function's components, and then those of their magnitudes.
/// They need not be finite. Collective.
std::vector<double> integrals_of(const Discretization &discretization, const Coefficient &function,
                                 const Rule &rule);

/// ∫ |f|² over Γ_h. Collective.
double squared_norm(const Discretization &discretization, const Coefficient &function);

/// Collective.
inline double mean_value(const Discretization &discretization, const Coefficient &coefficient) {
  return Statistics(discretization, coefficient).mean;
}

} // namespace surflow
