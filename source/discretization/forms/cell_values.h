#pragma once

#include <surflow/discretization/fields/nodal_field.h>
#include <surflow/discretization/quadrature/point_group.h>

#include "../forest.h"

#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_tools.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/la_parallel_vector.h>

namespace surflow {

using Tensor1 = dealii::Tensor<1, 3>;
using Tensor2 = dealii::Tensor<2, 3>;

inline Tensor1 to_tensor(const Point &x) {
  return dealii::Point<3>(x[0], x[1], x[2]);
}
inline Point to_point(const Tensor1 &x) {
  return {x[0], x[1], x[2]};
}

/// The geometry of Γ_h at one quadrature point, in the coordinates of space.
struct MappedPoint {
  Point position{};
  double weight = 0;
  Tensor1 normal;
  Tensor1 better_normal;
  /// Their tangential parts are H_h, but for symmetry, and H̃_h.
  Tensor2 normal_gradient;
  Tensor2 better_normal_gradient;
};

/// The points of one cell as the kernels take them.
inline PointGroup to_group(unsigned cell, double cell_size,
                           const std::vector<MappedPoint> &points) {
  PointGroup group;
  group.cell.fill(cell);
  group.cell_size = broadcast(cell_size);
  for (std::size_t first = 0; first < points.size(); first += lanes) {
    const auto point = [&](unsigned lane) -> const MappedPoint & {
      return points[std::min(first + lane, points.size() - 1)];
    };
    PointPack normal{};
    for (unsigned lane = 0; lane < lanes; ++lane)
      set_lane(normal, lane, to_point(point(lane).normal));
    const Frame &frame = group.frame.emplace_back(frame_around(normal));
    Pack &weight = group.weight.emplace_back();
    PointPack &position = group.position.emplace_back();
    PointPack &better_normal = group.better_normal.emplace_back();
    auto &weingarten = group.weingarten.emplace_back();
    Pack &gauss_curvature = group.gauss_curvature.emplace_back();

    for (unsigned lane = 0; lane < lanes; ++lane) {
      const Tensor1 t1 = to_tensor(lane_of(frame.tangent[0], lane));
      const Tensor1 t2 = to_tensor(lane_of(frame.tangent[1], lane));
      const Tensor2 &h = point(lane).normal_gradient;
      const Tensor2 &better = point(lane).better_normal_gradient;
      weight[lane] = first + lane < points.size() ? point(lane).weight : 0;
      set_lane(position, lane, point(lane).position);
      set_lane(better_normal, lane, to_point(point(lane).better_normal));
      weingarten.t11[lane] = t1 * h * t1;
      weingarten.t12[lane] = (t1 * h * t2 + t2 * h * t1) / 2;
      weingarten.t22[lane] = t2 * h * t2;
      gauss_curvature[lane] =
          (t1 * better * t1) * (t2 * better * t2) - (t1 * better * t2) * (t2 * better * t1);
    }
  }
  return group;
}

/// FEValues for the scalar elements of any degree, on one cell at a time.
template <int dim>
class CellValues {
public:
  /// A length of 1 under the mapping is a length of `unit` in space.
  CellValues(const Mesh &mesh, const dealii::Mapping<dim, 3> &mapping, double unit,
             dealii::UpdateFlags flags)
      : forest(forest_of<dim>(mesh)), mapping(mapping), unit(unit), flags(flags) {}

  void set_rule(const dealii::Quadrature<dim> &points) {
    rule = points;
    for (auto &[degree, basis] : bases)
      basis.values.reset();
  }

  void select(unsigned index) {
    cell = index;
    for (auto &[degree, basis] : bases)
      basis.is_on_cell = false;
  }

  const dealii::FEValues<dim, 3> &of_degree(unsigned degree) { return *basis(degree).values; }

  /// Of the basis function at node i, where the first axis runs fastest.
  Tensor1 shape_gradient(unsigned degree, unsigned i, unsigned q) {
    const Basis &of = basis(degree);
    return of.values->shape_grad(of.shape_function[i], q) / unit;
  }

  /// See MappedCells::basis.
  std::vector<Jet> jets(unsigned degree, const PointGroup &group) {
    const Basis &of = basis(degree);
    std::vector<Jet> result;
    result.reserve(of.shape_function.size() * group.size());
    for (const unsigned i : of.shape_function)
      for (unsigned pack = 0; pack < group.size(); ++pack) {
        Pack value{};
        PointPack gradient{};
        for (unsigned lane = 0; lane < lanes; ++lane) {
          const unsigned q = std::min(pack * lanes + lane, rule.size() - 1);
          value[lane] = of.values->shape_value(i, q);
          set_lane(gradient, lane, to_point(of.values->shape_grad(i, q)));
        }
        result.push_back({value, group.frame[pack].project(broadcast(1 / unit) * gradient)});
      }
    return result;
  }

  struct FieldValue {
    Tensor1 value;
    /// Row c is the gradient of component c.
    Tensor2 gradient;
  };

  /// A scalar field has only the first component.
  std::vector<FieldValue> evaluate(const NodalField &field) {
    const Space &space = field.space();
    const Basis &of = basis(space.degree);
    const std::vector<std::uint64_t> unknowns = space.global_indices(cell);
    std::vector<FieldValue> result(rule.size());
    for (unsigned j = 0; j < unknowns.size(); ++j) {
      const double factor = field.vector()(unknowns[j]);
      const unsigned c = j / space.nodes_per_cell;
      const unsigned i = of.shape_function[j % space.nodes_per_cell];
      for (unsigned q = 0; q < rule.size(); ++q) {
        result[q].value[c] += factor * of.values->shape_value(i, q);
        result[q].gradient[c] += (factor / unit) * of.values->shape_grad(i, q);
      }
    }
    return result;
  }

private:
  struct Basis {
    explicit Basis(unsigned degree)
        : element(degree),
          shape_function(dealii::FETools::lexicographic_to_hierarchic_numbering<dim>(degree)) {}

    dealii::FE_Q<dim, 3> element;
    std::vector<unsigned> shape_function;
    std::unique_ptr<dealii::FEValues<dim, 3>> values;
    bool is_on_cell = false;
  };

  const Basis &basis(unsigned degree) {
    Basis &of = bases.try_emplace(degree, degree).first->second;
    if (!of.values)
      of.values = std::make_unique<dealii::FEValues<dim, 3>>(mapping, of.element, rule, flags);
    if (!std::exchange(of.is_on_cell, true))
      of.values->reinit(forest.cells[cell]);
    return of;
  }

  const Forest<dim> &forest;
  const dealii::Mapping<dim, 3> &mapping;
  double unit;
  dealii::UpdateFlags flags;
  dealii::Quadrature<dim> rule;
  unsigned cell = 0;
  std::map<unsigned, Basis> bases;
};

} // namespace surflow
