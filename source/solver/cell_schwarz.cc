#include <surflow/base/errors.h>
#include <surflow/discretization/cell_matrices.h>
#include <surflow/solver/compact_inverse.h>
#include <surflow/solver/local_inverse.h>

namespace surflow {

namespace {

using Triangle = std::vector<float>;

/// Where a cell's matrix holds the couplings among the unknowns on the closure of an entity.
std::vector<unsigned> closure_entries(const FieldSet &fields, unsigned entity) {
  const Space &space = fields.space(0);
  std::vector<unsigned> unknowns;
  for (unsigned i = 0; i < fields.unknowns_per_cell(); ++i) {
    bool inside = true;
    for (unsigned axis = 0; axis < space.topology.dim; ++axis) {
      const unsigned part = entity / power(3, axis) % 3;
      const unsigned position = i / power(space.degree + 1, axis) % (space.degree + 1);
      inside = inside && (part == 1 || position == part / 2 * space.degree);
    }
    if (inside)
      unknowns.push_back(i);
  }
  std::vector<unsigned> entries;
  for (std::size_t row = 0; row < unknowns.size(); ++row)
    for (std::size_t column = 0; column <= row; ++column)
      entries.push_back(packed_index(unknowns[row], unknowns[column]));
  return entries;
}

/// Turns cell matrices into blocks of the global matrix. An entry of that is the sum over the
/// cells around the smallest entity that holds both its unknowns.
void add_neighbors(const FieldSet &fields, std::vector<Triangle> &matrices) {
  const Topology &topology = fields.space(0).topology;
  const unsigned interior = topology.entities_per_cell() / 2;
  std::vector<std::pair<unsigned, std::vector<unsigned>>> closures;
  for (unsigned entity = 0; entity < topology.entities_per_cell(); ++entity)
    if (entity != interior)
      closures.emplace_back(entity, closure_entries(fields, entity));
  std::stable_sort(closures.begin(), closures.end(),
                   [](const auto &a, const auto &b) { return a.second.size() > b.second.size(); });

  std::array<unsigned, 4> block_size{};
  for (unsigned d = 0; d < topology.dim; ++d)
    block_size[d] = packed_index(fields.size() * power(fields.space(0).degree + 1, d), 0);
  const Layout layout(topology, block_size);
  std::vector<float> sums(layout.n_local(), 0);
  const auto for_each_entry = [&](const auto &visit) {
    for (unsigned cell = 0; cell < matrices.size(); ++cell)
      for (const auto &[entity, entries] : closures) {
        float *sum = &sums[layout.start(topology.entity(cell, entity))];
        for (const unsigned entry : entries)
          visit(*sum++, matrices[cell][entry]);
      }
  };
  for_each_entry([](float &sum, float own) { sum += own; });
  layout.merge_everywhere(sums.data());
  for_each_entry([](float sum, float &own) { own = sum; });
}

/// Σ_cells Rᵀ w (R A Rᵀ)⁻¹ w R, where R picks a cell's unknowns, and w² shares out each of them
/// among its cells.
class CellSchwarz {
public:
  explicit CellSchwarz(const Operator &op) : input(op.test_fields()), output(input) {
    const Space &space = input.space(0);
    const unsigned n = input.unknowns_per_cell();
    std::vector<Triangle> blocks(space.topology.n_cells());
    for_each_cell_matrix(op, [&](unsigned cell, const double *matrix) {
      blocks[cell].assign(matrix, matrix + packed_index(n, 0));
    });
    add_neighbors(input, blocks);

    const std::vector<double> multiplicity = space.multiplicity();
    space.topology.communicator.agree_on_errors([&] {
      std::vector<double> weights(n);
      inverses.reserve(blocks.size());
      for (unsigned cell = 0; cell < blocks.size(); ++cell) {
        for (unsigned i = 0; i < n; ++i)
          weights[i] = 1 / std::sqrt(multiplicity[space.node(cell, i % space.nodes_per_cell)]);
        std::optional<CompactInverse> inverse = CompactInverse::of(blocks[cell], weights);
        if (!inverse)
          throw ComputationError("The matrix of a cut cell is singular. Raise the stabilization "
                                 "factors or refine the mesh.");
        inverses.push_back(std::move(*inverse));
        blocks[cell] = Triangle();
      }
    });
  }

  void apply(const double *in, double *out) {
    const Topology &topology = input.space(0).topology;
    input.begin_reading(in);
    output.begin_summing(out);
    for (unsigned batch = 0; batch < topology.n_batches(); ++batch) {
      input.gather(batch, in);
      for (unsigned lane = 0; lane < topology.n_filled_lanes(batch); ++lane)
        inverses[batch * lanes + lane].apply(scalars(input.coefficients()) + lane,
                                             scalars(output.coefficients()) + lane, lanes);
      output.scatter(batch, out);
    }
    output.end_summing(out);
  }

private:
  FieldSet input;
  FieldSet output;
  std::vector<CompactInverse> inverses;
};

} // namespace

LinearMap cell_schwarz(const Operator &op) {
  return [schwarz = std::make_shared<CellSchwarz>(op)](const double *in, double *out) {
    schwarz->apply(in, out);
  };
}

} // namespace surflow
