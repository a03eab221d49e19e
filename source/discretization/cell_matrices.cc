#include <surflow/discretization/cell_matrices.h>

#include "trace/cut_cell_matrix.h"

#include <map>
#include <set>

namespace surflow {

namespace {

/// A jet is three packs in a row, so a sum over points and parts is a dot product.
constexpr std::size_t parts = 3;
const Pack *packs_of(const Jet *jets) {
  return &jets->value;
}

/// The sums of a block of the matrix stay in registers, of which AVX-512 has 32 and others 16.
constexpr unsigned block_rows = lanes == 8 ? 4 : 3;
constexpr unsigned block_columns = 4;

/// An operator's kernel on one group of points, as a small matrix at each point, beside the
/// tabulated basis.
class Linearization {
public:
  explicit Linearization(const Operator &op) : op(op), n_fields(op.test_fields().size()) {}

  const PointGroup &select(unsigned index) {
    const PointGroup &group = op.quadrature->select(index);
    size = group.size();
    if (size == 0)
      return group;
    probe_kernel(group);
    tabulated.clear();
    return group;
  }

  /// Row i holds the jets of basis function i.
  const Jet *basis(unsigned field) {
    const unsigned degree = op.form.test_degrees[field];
    std::vector<Jet> &jets = bases[degree];
    if (tabulated.insert(degree).second) {
      // Spare rows let the blocked product read past the last basis function.
      jets.resize((op.test_fields().space(field).nodes_per_cell + block_columns - 1) * size);
      op.quadrature->tabulate(degree, jets.data());
    }
    return jets.data();
  }
  std::size_t row_length() const { return size; }

  FieldCoupling coupling(unsigned test, unsigned trial) const {
    const std::size_t stride = n_fields * size;
    const Jet *first = &responses[trial * parts * stride + test * size];
    return {{first, first + stride, first + 2 * stride}};
  }

private:
  void probe_kernel(const PointGroup &group) {
    const std::size_t stride = n_fields * size;
    responses.resize(n_fields * parts * stride);
    for (unsigned f = 0; f < n_fields; ++f)
      for (unsigned part = 0; part < parts; ++part) {
        unit.assign(stride, Jet{});
        for (std::size_t q = 0; q < size; ++q) {
          Jet &jet = unit[f * size + q];
          (part == 0 ? jet.value : jet.gradient[part - 1]) = group.weight[q];
        }
        op.form.kernel(group, unit.data(), &responses[(f * parts + part) * stride]);
      }
  }

  const Operator &op;
  std::size_t n_fields;
  std::size_t size = 0;
  std::vector<Jet> unit;
  std::vector<Jet> responses;
  std::map<unsigned, std::vector<Jet>> bases;
  std::set<unsigned> tabulated;
};

using Block = std::array<std::array<Pack, block_columns>, block_rows>;

/// The dot products of `block_rows` rows of a with `block_columns` rows of b.
Block dot_products(const Pack *a, const Pack *b, std::size_t length) {
  Block sums{};
  for (std::size_t k = 0; k < length; ++k)
#pragma GCC unroll 4
    for (unsigned j = 0; j < block_columns; ++j)
#pragma GCC unroll 4
      for (unsigned i = 0; i < block_rows; ++i)
        sums[i][j] += a[i * length + k] * b[j * length + k];
  return sums;
}

/// The lower triangles of the cells of one batch.
class BatchMatrices {
public:
  explicit BatchMatrices(const Operator &op)
      : op(op), fields(op.test_fields()), linearization(op),
        size(packed_index(fields.unknowns_per_cell(), 0)), entries(lanes * size),
        stabilization(op.stabilizations.empty() ? 0 : size) {}

  void compute(unsigned batch) {
    std::fill(entries.begin(), entries.end(), 0.0);
    const unsigned end = op.quadrature->first_group(batch + 1);
    for (unsigned index = op.quadrature->first_group(batch); index < end; ++index)
      if (const PointGroup &group = linearization.select(index); group.size() > 0)
        for (unsigned row_field = 0; row_field < fields.size(); ++row_field)
          for (unsigned column_field = 0; column_field <= row_field; ++column_field)
            add_surface_block(group, row_field, column_field);
    for (unsigned i = 0; i < op.stabilizations.size(); ++i) {
      if (i == 0 || op.stabilizations[i] != op.stabilizations[i - 1])
        op.stabilizations[i]->cell_matrices(batch, stabilization.data());
      if (const Form::StabilizationTerm &term = op.form.stabilization[i]; term.test >= term.trial)
        add_stabilization(term);
    }
  }

  const double *of_lane(unsigned lane) const { return &entries[lane * size]; }

private:
  void add_surface_block(const PointGroup &group, unsigned row_field, unsigned column_field) {
    // By symmetry, the row's basis function may play the trial function.
    const FieldCoupling coupling = linearization.coupling(column_field, row_field);
    const unsigned degree = fields.space(row_field).degree;
    if (!group.lanes_are_cells && degree > 1 && degree == fields.space(column_field).degree)
      add_cut_cell_block(group, degree, coupling, fields.cell_start(row_field),
                         fields.cell_start(column_field), &entries[group.cell[0] % lanes * size]);
    else
      add_tabulated_block(group, coupling, row_field, column_field);
  }

  void add_tabulated_block(const PointGroup &group, const FieldCoupling &coupling,
                           unsigned row_field, unsigned column_field) {
    const std::size_t length = linearization.row_length();
    const unsigned n_rows = fields.space(row_field).nodes_per_cell;
    const unsigned n_columns = fields.space(column_field).nodes_per_cell;
    const Jet *row_basis = linearization.basis(row_field);
    const Jet *column_basis = linearization.basis(column_field);
    double *cell_matrix = &entries[group.cell[0] % lanes * size];
    response.resize(block_rows * length);

    for (unsigned i = 0; i < n_rows; i += block_rows) {
      const unsigned height = std::min(block_rows, n_rows - i);
      for (unsigned r = 0; r < block_rows; ++r)
        for (std::size_t q = 0; q < length; ++q)
          response[r * length + q] = coupling.response(q, row_basis[(i + r) * length + q]);
      const unsigned width = row_field == column_field ? i + height : n_columns;
      for (unsigned j = 0; j < width; j += block_columns) {
        const Block sums = dot_products(packs_of(response.data()),
                                        packs_of(column_basis + j * length), parts * length);
        const unsigned column = fields.cell_start(column_field) + j;
        for (unsigned r = 0; r < height; ++r) {
          const unsigned row = fields.cell_start(row_field) + i + r;
          for (unsigned c = 0; c < std::min(block_columns, width - j) && column + c <= row; ++c)
            if (group.lanes_are_cells)
              add_to_cells(packed_index(row, column + c), sums[r][c]);
            else
              cell_matrix[packed_index(row, column + c)] += sum_of_lanes(sums[r][c]);
        }
      }
    }
  }

  /// `stabilization` must hold the matrices on the term's space.
  void add_stabilization(const Form::StabilizationTerm &term) {
    const unsigned n = fields.space(term.trial).nodes_per_cell;
    for (unsigned i = 0; i < n; ++i) {
      const std::size_t start =
          packed_index(fields.cell_start(term.test) + i, fields.cell_start(term.trial));
      const unsigned n_columns = term.test == term.trial ? i + 1 : n;
      for (unsigned lane = 0; lane < lanes; ++lane)
        for (unsigned j = 0; j < n_columns; ++j)
          entries[lane * size + start + j] +=
              term.weight * stabilization[j <= i ? packed_index(i, j) : packed_index(j, i)][lane];
    }
  }

  void add_to_cells(std::size_t index, Pack values) {
    for (unsigned lane = 0; lane < lanes; ++lane)
      entries[lane * size + index] += values[lane];
  }

  const Operator &op;
  const FieldSet &fields;
  Linearization linearization;
  std::size_t size;
  std::vector<double> entries;
  std::vector<Pack> stabilization;
  std::vector<Jet> response;
};

} // namespace

void for_each_cell_matrix(const Operator &op,
                          const std::function<void(unsigned, const double *)> &use) {
  const Topology &topology = op.discretization.topology();
  BatchMatrices matrices(op);
  for (unsigned batch = 0; batch < topology.n_batches(); ++batch) {
    matrices.compute(batch);
    for (unsigned lane = 0; lane < topology.n_filled_lanes(batch); ++lane)
      use(topology.cell(batch, lane), matrices.of_lane(lane));
  }
}

NodalField nodal_blocks(const Operator &op) {
  assert(!op.discretization.is_unfitted());
  const unsigned n_fields = op.test_fields().size();
  const Space &space = op.test_fields().space(0);
  NodalField blocks(space, packed_index(n_fields, 0));
  Linearization linearization(op);
  std::vector<Pack> diagonal(space.nodes_per_cell);

  for (unsigned batch = 0; batch < space.topology.n_batches(); ++batch) {
    const std::size_t length = linearization.select(op.quadrature->first_group(batch)).size();

    for (unsigned row = 0; row < n_fields; ++row)
      for (unsigned column = 0; column <= row; ++column) {
        const FieldCoupling coupling = linearization.coupling(row, column);
        const Jet *function = linearization.basis(row);
        for (unsigned i = 0; i < space.nodes_per_cell; ++i, function += length) {

          Pack sum{};
          for (std::size_t q = 0; q < length; ++q)
            sum += dot(function[q], coupling.response(q, function[q]));
          diagonal[i] = sum;
        }
        double *entry = blocks.component(packed_index(row, column));
        space.scatter(batch, diagonal.data(), entry, entry + space.n_owned());
      }
  }
  for (unsigned c = 0; c < blocks.n_components; ++c)
    space.merge_everywhere(blocks.component(c));
  return blocks;
}

} // namespace surflow
