// TraceFEM through FEValues: deal.II's NonMatching rule on the zero set of φ̂ in each cube, carried
// onto Γ_h by MappingFEField.

#include <surflow/discretization/trace/cut_rule.h>
#include <surflow/discretization/trace/isoparametric_map.h>

#include "../forms/cell_values.h"
#include "mapping_field.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/mapping_cartesian.h>

namespace surflow {

namespace {

Tensor1 normalized(const Tensor1 &x) {
  return x / std::max(x.norm(), 1e-150);
}

/// s(u, v) for one degree, by a Gauss rule on the whole cube.
class CubeStabilization {
public:
  /// `level_set` gives the normal. If it is null, φ̂ does.
  CubeStabilization(const TraceFem &trace, unsigned degree, const NodalField *level_set)
      : trace(trace), degree(degree), level_set(level_set), rule(degree + 1),
        mapped(trace.mesh(), trace.mapping_field().mapping, trace.cubes->unit, flags),
        unmapped(trace.mesh(), identity, trace.cubes->unit, flags) {
    mapped.set_rule(rule);
    unmapped.set_rule(rule);
  }

  std::vector<double> matrix(unsigned cell) {
    mapped.select(cell);
    unmapped.select(cell);
    const std::vector<Tensor1> mapped_normals = normals(mapped, cell);
    const std::vector<Tensor1> unmapped_normals = normals(unmapped, cell);
    const std::size_t n = power(degree + 1, 3);
    std::vector<double> entries(n * n, 0);
    std::vector<double> slopes(n);
    for (unsigned q = 0; q < rule.size(); ++q) {
      const bool sound = mapped.of_degree(degree).jacobian(q).determinant() >
                         least_sound_volume * unmapped.of_degree(degree).jacobian(q).determinant();
      CellValues<3> &values = sound ? mapped : unmapped;
      const Tensor1 &normal = (sound ? mapped_normals : unmapped_normals)[q];
      const double volume = rule.weight(q) * std::pow(trace.cubes->unit, 3) *
                            values.of_degree(degree).jacobian(q).determinant();
      for (unsigned i = 0; i < n; ++i)
        slopes[i] = normal * values.shape_gradient(degree, i, q);
      for (std::size_t i = 0; i < n; ++i)
        for (std::size_t j = 0; j < n; ++j)
          entries[i * n + j] += volume * slopes[i] * slopes[j];
    }
    return entries;
  }

private:
  std::vector<Tensor1> normals(CellValues<3> &values, unsigned cell) const {
    std::vector<Tensor1> result;
    if (level_set != nullptr)
      for (const auto &level : values.evaluate(*level_set))
        result.push_back(normalized(level.gradient[0]));
    else
      for (unsigned q = 0; q < rule.size(); ++q) {
        Tensor1 gradient;
        for (unsigned v = 0; v < 8; ++v)
          gradient += trace.cubes->level[cell].corner[v] * values.shape_gradient(1, v, q);
        result.push_back(normalized(gradient));
      }
    return result;
  }

  const dealii::UpdateFlags flags =
      dealii::update_values | dealii::update_gradients | dealii::update_jacobians;
  const TraceFem &trace;
  unsigned degree;
  const NodalField *level_set;
  dealii::QGauss<3> rule;
  dealii::MappingCartesian<3> identity;
  CellValues<3> mapped;
  CellValues<3> unmapped;
};

class MappedCubes : public MappedCells {
public:
  MappedCubes(const TraceFem &trace, unsigned n_points, unsigned needed)
      : trace(trace), rule(n_points), better_level_set(trace.better_level_set()),
        normal((needed & needs::weingarten) != 0 ? &trace.normal_field() : nullptr),
        better_normal((needed & needs::gauss_curvature) != 0 ? &trace.better_normal_field()
                                                             : nullptr),
        needs_better_normal((needed & needs::better_normal) != 0),
        values(trace.mesh(), trace.mapping_field().mapping, trace.cubes->unit,
               dealii::update_values | dealii::update_gradients | dealii::update_quadrature_points |
                   dealii::update_jacobians) {}

  PointGroup select(unsigned index) override {
    cell = index;
    rule.generate(trace.cubes->level[cell]);
    std::vector<MappedPoint> points(rule.points.size());
    if (!points.empty()) {
      std::vector<dealii::Point<3>> reference;
      reference.reserve(points.size());
      for (const Point &point : rule.points)
        reference.emplace_back(to_tensor(point));
      values.set_rule({reference, rule.weights});
      values.select(cell);
      map_surface(points);
      add_fields(points);
    }
    return group = to_group(cell, trace.cubes->size_of(cell), points);
  }

  std::vector<Jet> basis(unsigned degree) override { return values.jets(degree, group); }

  std::vector<double> stabilization(unsigned degree) override {
    const NodalField *level_set = degree > trace.degree ? &better_level_set : nullptr;
    return stabilizations.try_emplace(degree, trace, degree, level_set).first->second.matrix(cell);
  }

private:
  /// An area with the unit normal n̂ in the cube becomes det J · J⁻ᵀ n̂ under the mapping.
  /// FEImmersedSurfaceValues does the same, but takes a MappingFEField only from deal.II 9.5 on.
  void map_surface(std::vector<MappedPoint> &points) {
    const dealii::FEValues<3> &map = values.of_degree(trace.degree);
    const double unit = trace.cubes->unit;
    for (unsigned q = 0; q < points.size(); ++q) {
      const dealii::DerivativeForm<1, 3, 3> &jacobian = map.jacobian(q);
      const Tensor1 area = jacobian.determinant() * apply_transformation(jacobian.covariant_form(),
                                                                         to_tensor(rule.normal(q)));
      points[q].position = trace.surface.box.lower + unit * to_point(map.quadrature_point(q));
      points[q].weight = rule.weights[q] * unit * unit * area.norm();
      points[q].normal = normalized(area);
    }
  }

  void add_fields(std::vector<MappedPoint> &points) {
    const auto evaluate = [this](const NodalField *field) {
      return field != nullptr ? values.evaluate(*field)
                              : std::vector<CellValues<3>::FieldValue>(rule.points.size());
    };
    const auto levels = evaluate(needs_better_normal ? &better_level_set : nullptr);
    const auto normals = evaluate(normal);
    const auto better_normals = evaluate(better_normal);
    for (std::size_t q = 0; q < points.size(); ++q) {
      points[q].better_normal = normalized(levels[q].gradient[0]);
      points[q].normal_gradient = normals[q].gradient;
      points[q].better_normal_gradient = better_normals[q].gradient;
    }
  }

  const TraceFem &trace;
  CutRule rule;
  const NodalField &better_level_set;
  /// Null unless needed.
  const NodalField *normal;
  const NodalField *better_normal;
  bool needs_better_normal;
  CellValues<3> values;
  std::map<unsigned, CubeStabilization> stabilizations;
  unsigned cell = 0;
  PointGroup group;
};

} // namespace

std::unique_ptr<MappedCells> TraceFem::mapped_cells(const Rule &rule, unsigned needed) const {
  return std::make_unique<MappedCubes>(*this, points_per_direction(rule), needed);
}

} // namespace surflow
