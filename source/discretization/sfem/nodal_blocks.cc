// A diagonal entry is Σ_q Σ_ab C_ab ∂_a φ ∂_b φ, where a and b run over the value and the two
// reference derivatives. For φ = S(ξ) S(η), each of these six sums factorises, with the tables
// S S, S S' and S' S' in place of the basis.

#include <surflow/discretization/forms/cell_matrices.h>
#include <surflow/discretization/quadrature/tensor_product.h>

#include "../forms/linearization.h"

namespace surflow {

namespace {

/// Table d holds the products with d derivatives, with a row for each basis function.
std::array<Matrix1D, 3> squared_tables(unsigned degree, unsigned n_points) {
  const LagrangeBasis &basis = LagrangeBasis::of_degree(degree);
  const std::vector<double> points = gauss_rule(n_points).points;
  const Matrix1D values = basis.values(points).transposed();
  const Matrix1D slopes = basis.derivatives(points).transposed();
  std::array<Matrix1D, 3> tables{values, values, slopes};
  for (std::size_t i = 0; i < values.entries.size(); ++i) {
    tables[0].entries[i] *= values.entries[i];
    tables[1].entries[i] *= slopes.entries[i];
    tables[2].entries[i] *= slopes.entries[i];
  }
  return tables;
}

template <class Number>
class Diagonal {
public:
  using Pack = PackOf<Number>;

  Diagonal(unsigned degree, unsigned n_points)
      : tables(squared_tables(degree, n_points)), factors(power(n_points, 2)),
        sums(power(degree + 1, 2)) {}

  void compute(const PointGroupOf<Number> &group, const FieldCoupling<Number> &coupling,
               Pack *entries) {
    std::fill_n(entries, sums.size(), Pack{});
    for (unsigned a = 0; a < 3; ++a)
      for (unsigned b = 0; b <= a; ++b) {
        for (std::size_t q = 0; q < factors.size(); ++q) {
          const JetOf<Number> first = unit_jet(group, q, a);
          const JetOf<Number> second = unit_jet(group, q, b);
          factors[q] = dot(first, coupling.response(q, second));
          if (a != b)
            factors[q] += dot(second, coupling.response(q, first));
        }
        const auto along = [&](unsigned axis) {
          return &tables[(a == axis + 1 ? 1 : 0) + (b == axis + 1 ? 1 : 0)];
        };
        apply_tensor_product<Number>(2, {along(0), along(1)}, factors.data(), sums.data());
        std::transform(sums.begin(), sums.end(), entries, entries, std::plus());
      }
  }

private:
  /// That of a unit value, or of a unit derivative along a reference axis.
  static JetOf<Number> unit_jet(const PointGroupOf<Number> &group, std::size_t q, unsigned part) {
    const std::array<Pack, 3> &step = group.triangular_step[q];
    if (part == 0)
      return {Pack{} + 1, {}};
    return {Pack{}, {part == 1 ? step[0] : Pack{}, step[part]}};
  }

  std::array<Matrix1D, 3> tables;
  std::vector<Pack> factors;
  std::vector<Pack> sums;
};

} // namespace

template <class Number>
void for_each_batch_of_nodal_blocks(
    const DiscreteForm<Number> &form,
    const std::function<void(unsigned, const std::vector<PackOf<Number>> &)> &use) {
  require(form.form.is_symmetric && form.test.size() == 1 && !form.discretization.is_unfitted(),
          "a symmetric form with one field on a fitted mesh");
  const Space &space = form.test.space(0);
  Linearization<Number> linearization(form);
  Diagonal<Number> diagonal(space.degree, form.discretization.points_per_direction(form.rule));
  std::vector<PackOf<Number>> blocks(space.n_components * space.unknowns_per_cell);
  const auto entries = [&](std::size_t row, std::size_t column) {
    return &blocks[(row * space.n_components + column) * space.nodes_per_cell];
  };

  for (unsigned batch = 0; batch < space.mesh.n_batches<Number>(); ++batch) {
    const PointGroupOf<Number> &group = linearization.select(form.quadrature->first_group(batch));
    for (unsigned row = 0; row < space.n_components; ++row)
      for (unsigned column = 0; column <= row; ++column) {
        diagonal.compute(group, linearization.coupling(row, column), entries(row, column));
        if (column < row)
          std::copy_n(entries(row, column), space.nodes_per_cell, entries(column, row));
      }
    for (unsigned lane = 0, n = space.nodes_per_cell; lane < lanes_of<Number>; ++lane)
      form.rims.for_each_entry(
          batch * lanes_of<Number> + lane, [&](unsigned row, unsigned column, double value) {
            if (row % n == column % n)
              entries(row / n, column / n)[row % n][lane] += static_cast<Number>(value);
          });
    use(batch, blocks);
  }
}

template void for_each_batch_of_nodal_blocks<double>(
    const DiscreteForm<double> &,
    const std::function<void(unsigned, const std::vector<PackOf<double>> &)> &);
template void for_each_batch_of_nodal_blocks<float>(
    const DiscreteForm<float> &,
    const std::function<void(unsigned, const std::vector<PackOf<float>> &)> &);

} // namespace surflow
