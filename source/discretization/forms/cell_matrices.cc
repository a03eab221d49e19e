#include <surflow/discretization/forms/cell_matrices.h>

#include "../trace/cut_cell_matrix.h"
#include "linearization.h"

namespace surflow {

namespace {

/// The sums of a block of the matrix stay in registers, of which AVX-512 has 32 and others 16.
constexpr unsigned block_rows = lanes == 8 ? 4 : 3;
constexpr unsigned block_columns = Linearization<double>::spare_rows + 1;

template <class Number>
using Block = std::array<std::array<PackOf<Number>, block_columns>, block_rows>;

/// The dot products of `block_rows` rows of jets with `block_columns` other rows.
template <class Number>
Block<Number> dot_products(const JetOf<Number> *first_rows, const JetOf<Number> *second_rows,
                           std::size_t n_jets) {
  // A jet is three packs in a row.
  const PackOf<Number> *a = &first_rows->value;
  const PackOf<Number> *b = &second_rows->value;
  const std::size_t length = 3 * n_jets;
  Block<Number> sums{};
  for (std::size_t k = 0; k < length; ++k)
#pragma GCC unroll 4
    for (unsigned j = 0; j < block_columns; ++j)
#pragma GCC unroll 4
      for (unsigned i = 0; i < block_rows; ++i)
        sums[i][j] += a[i * length + k] * b[j * length + k];
  return sums;
}

/// The matrices of the cells of one batch. Of a symmetric form, only the entries whose trial
/// function does not come before their test function are computed.
template <class Number>
class BatchMatrices {
public:
  explicit BatchMatrices(const DiscreteForm<Number> &form)
      : form(form), components(form.test.components()), symmetric(form.form.is_symmetric),
        linearization(form),
        matrices(lanes_of<Number>, CellMatrixOf<Number>(form.test.unknowns_per_cell(), symmetric)) {
  }

  void compute(unsigned batch) {
    for (CellMatrixOf<Number> &matrix : matrices)
      std::fill(matrix.entries.begin(), matrix.entries.end(), Number{});
    const unsigned end = form.quadrature->first_group(batch + 1);
    for (unsigned index = form.quadrature->first_group(batch); index < end; ++index)
      if (const PointGroupOf<Number> &group = linearization.select(index); group.size() > 0)
        for (unsigned trial = 0; trial < components.size(); ++trial)
          for (unsigned test = 0; test < (symmetric ? trial + 1 : components.size()); ++test)
            add_surface_block(group, test, trial);
    for (const auto &[index, integral, weights] : form.stabilizations)
      if (const Form::StabilizationTerm &term = form.form.stabilization[index];
          !symmetric || term.test <= term.trial)
        add_stabilization(batch, *integral, weights[batch], term);
    for (unsigned lane = 0; lane < lanes_of<Number> && !form.rims.empty(); ++lane)
      form.rims.for_each_entry(batch * lanes_of<Number> + lane,
                               [&](unsigned row, unsigned column, double value) {
                                 if (!symmetric || column <= row)
                                   matrices[lane](row, column) += static_cast<Number>(value);
                               });
  }

  const CellMatrixOf<Number> &of_lane(unsigned lane) const { return matrices[lane]; }

private:
  void add_surface_block(const PointGroupOf<Number> &group, unsigned test, unsigned trial) {
    const FieldCoupling<Number> coupling = linearization.coupling(test, trial);
    const unsigned degree = components[test].degree;
    if (!group.lanes_are_cells && degree > 1 && degree == components[trial].degree)
      add_cut_cell_block(group, degree, coupling, components[test].start, components[trial].start,
                         matrices[group.cell[0] % lanes_of<Number>]);
    else
      add_tabulated_block(group, coupling, components[test], components[trial]);
  }

  void add_tabulated_block(const PointGroupOf<Number> &group, const FieldCoupling<Number> &coupling,
                           const FieldSet::Component &test, const FieldSet::Component &trial) {
    const std::size_t length = group.size();
    const JetOf<Number> *trial_basis = linearization.basis(trial);
    const JetOf<Number> *test_basis = linearization.basis(test);
    const bool halved = symmetric && test.start == trial.start;
    response.resize(block_rows * length);

    for (unsigned j = 0; j < trial.n_nodes; j += block_rows) {
      const unsigned height = std::min(block_rows, trial.n_nodes - j);
      for (unsigned r = 0; r < block_rows; ++r)
        for (std::size_t q = 0; q < length; ++q)
          response[r * length + q] = coupling.response(q, trial_basis[(j + r) * length + q]);
      for (unsigned i = 0; i < (halved ? j + height : test.n_nodes); i += block_columns) {
        const Block<Number> sums = dot_products(response.data(), test_basis + i * length, length);
        for (unsigned r = 0; r < height; ++r) {
          const unsigned end = halved ? j + r + 1 : test.n_nodes;
          for (unsigned c = 0; c < block_columns && i + c < end; ++c)
            add_entry(group, test.start + i + c, trial.start + j + r, sums[r][c]);
        }
      }
    }
  }

  void add_entry(const PointGroupOf<Number> &group, unsigned row, unsigned column,
                 PackOf<Number> sums) {
    if (group.lanes_are_cells)
      for (unsigned lane = 0; lane < lanes_of<Number>; ++lane)
        matrices[lane](row, column) += sums[lane];
    else
      matrices[group.cell[0] % lanes_of<Number>](row, column) += sum_of_lanes(sums);
  }

  void add_stabilization(unsigned batch, const Stabilization<Number> &stabilization,
                         PackOf<Number> weight, const Form::StabilizationTerm &term) {
    const Space &space = form.test.space(term.test);
    const unsigned n = space.nodes_per_cell;
    triangle.resize(packed_index(n, 0));
    stabilization.cell_matrices(batch, triangle.data());
    const bool halved = symmetric && term.test == term.trial;
    for (unsigned first = 0; first < space.unknowns_per_cell; first += n) {
      const unsigned first_row = form.test.start(term.test) + first;
      const unsigned first_column = form.trial.start(term.trial) + first;
      for (unsigned j = 0; j < n; ++j)
        for (unsigned lane = 0; lane < lanes_of<Number>; ++lane) {
          CellMatrixOf<Number> &matrix = matrices[lane];
          const Number factor = weight[lane];
          const Number *row = scalars(&triangle[packed_index(j, 0)]) + lane;
          Number *target = &matrix(first_row + j, first_column);
          if (halved)
            for (std::size_t i = 0; i <= j; ++i)
              target[i] += factor * row[i * lanes_of<Number>];
          else
            for (unsigned i = 0; i < n; ++i)
              matrix(first_row + i, first_column + j) +=
                  factor * triangle[packed_index(std::max(i, j), std::min(i, j))][lane];
        }
    }
  }

  const DiscreteForm<Number> &form;
  const std::vector<FieldSet::Component> &components;
  bool symmetric;
  Linearization<Number> linearization;
  std::vector<CellMatrixOf<Number>> matrices;
  std::vector<PackOf<Number>> triangle;
  std::vector<JetOf<Number>> response;
};

} // namespace

template <class Number>
void for_each_cell_matrix(const DiscreteForm<Number> &form, const CellMatrixUserOf<Number> &use) {
  const Mesh &mesh = form.discretization.mesh();
  BatchMatrices<Number> matrices(form);
  for (unsigned batch = 0; batch < mesh.n_batches<Number>(); ++batch) {
    matrices.compute(batch);
    for (unsigned lane = 0; lane < mesh.n_filled_lanes<Number>(batch); ++lane)
      use(mesh.cell<Number>(batch, lane), matrices.of_lane(lane));
  }
}

template void for_each_cell_matrix(const DiscreteForm<double> &, const CellMatrixUserOf<double> &);
template void for_each_cell_matrix(const DiscreteForm<float> &, const CellMatrixUserOf<float> &);

} // namespace surflow
