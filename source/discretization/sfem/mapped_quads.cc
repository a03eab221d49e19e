// SFEM through FEValues, with the position field under MappingFEField.

#include <surflow/discretization/sfem/sfem.h>

#include "../forms/cell_values.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/mapping_fe_field.h>

namespace surflow {

namespace {

/// ∇n_h = -Σ_ab (n_h · ∂_a ∂_b x) g^a ⊗ g^b, where the g^a are dual to the tangents ∂_a x.
Tensor2 normal_gradient(const dealii::FEValues<2, 3> &values, unsigned q, const Tensor1 &normal) {
  const dealii::DerivativeForm<1, 3, 2> dual = values.jacobian(q).covariant_form().transpose();
  Tensor2 gradient;
  for (unsigned a = 0; a < 2; ++a)
    for (unsigned b = 0; b < 2; ++b)
      for (unsigned c = 0; c < 3; ++c)
        gradient -= normal[c] * values.jacobian_grad(q)[c][a][b] * outer_product(dual[a], dual[b]);
  return gradient;
}

class MappedQuads : public MappedCells {
public:
  MappedQuads(const Sfem &sfem, unsigned n_points)
      : sfem(sfem),
        mapping(sfem.geometry.position.space().dofs<2>().handler, sfem.geometry.position.vector()),
        values(sfem.mesh(), mapping, 1,
               dealii::update_values | dealii::update_gradients | dealii::update_quadrature_points |
                   dealii::update_JxW_values | dealii::update_jacobians |
                   dealii::update_jacobian_grads) {
    values.set_rule(dealii::QGauss<2>(n_points));
  }

  PointGroup select(unsigned cell) override {
    values.select(cell);
    const dealii::FEValues<2, 3> &map = values.of_degree(sfem.degree);
    const auto normals = values.evaluate(sfem.geometry.normal);
    std::vector<MappedPoint> points(map.n_quadrature_points);
    for (unsigned q = 0; q < points.size(); ++q) {
      MappedPoint &point = points[q];
      point.position = to_point(map.quadrature_point(q));
      point.weight = map.JxW(q);
      const dealii::DerivativeForm<1, 3, 2> tangents = map.jacobian(q).transpose();
      point.normal = cross_product_3d(tangents[0], tangents[1]);
      point.normal /= point.normal.norm();
      point.normal_gradient = normal_gradient(map, q, point.normal);

      // ñ = Ñ / |Ñ| has the gradient (I - ñ ⊗ ñ) ∇Ñ / |Ñ|.
      const auto &[field, slope] = normals[q];
      const Tensor1 unit = point.better_normal = field / field.norm();
      point.better_normal_gradient = (slope - outer_product(unit, unit * slope)) / field.norm();
    }
    return group = to_group(cell, sfem.cell_sizes(cell / lanes)[cell % lanes], points);
  }

  std::vector<Jet> basis(unsigned degree) override { return values.jets(degree, group); }
  std::vector<double> stabilization(unsigned) override { return {}; }

private:
  const Sfem &sfem;
  dealii::MappingFEField<2, 3, Vector> mapping;
  CellValues<2> values;
  PointGroup group;
};

} // namespace

std::unique_ptr<MappedCells> Sfem::mapped_cells(const Rule &rule, unsigned) const {
  return std::make_unique<MappedQuads>(*this, points_per_direction(rule));
}

} // namespace surflow
