#include <surflow/base/errors.h>
#include <surflow/discretization/fields/vectors.h>
#include <surflow/solver/compact_inverse.h>
#include <surflow/solver/local_inverse.h>

#include "cell_blocks.h"

#include <utility>

namespace surflow {

namespace {

using Floats = PackOf<float>;
constexpr unsigned width = lanes_of<float>;

/// A master that takes a hanging node's place among the scalars of a batch's packs.
struct StandIn {
  unsigned slot;
  unsigned master;
};

/// By batch.
std::vector<std::vector<StandIn>> stand_ins_of(const Space &space) {
  std::vector<std::vector<StandIn>> stand_ins(space.mesh.n_batches<float>());
  for (unsigned cell = 0; space.has_constraints() && cell < space.mesh.n_cells(); ++cell) {
    const std::vector<unsigned> nodes = block_nodes(space, cell);
    for (unsigned i = 0; i < nodes.size(); ++i)
      if (nodes[i] != space.index(cell, i))
        stand_ins[cell / width].push_back({i * width + cell % width, nodes[i]});
  }
  return stand_ins;
}

/// Σ_cells Rᵀ w (R A Rᵀ)⁻¹ w R, where R picks the unknowns of a cell's block, and w² shares out
/// each of them among its blocks.
class CellSchwarz {
public:
  CellSchwarz(const DiscreteForm<float> &form, const Space &space)
      : nodes(form.test.space(0)), space(space), stand_ins(stand_ins_of(nodes)),
        inverses(space.mesh.n_batches<float>()) {
    require(space.degree == nodes.degree, "a space of the form's degree");
    const std::vector<double> n_cells = nodes.multiplicity();
    const std::vector<double> n_blocks = count_blocks();
    std::vector<Floats> weights(nodes.nodes_per_cell);
    for_each_batch_of_blocks(form, [&](unsigned batch, const std::vector<Floats> &blocks) {
      for (unsigned lane = 0; lane < width; ++lane) {
        const unsigned cell = space.mesh.cell<float>(batch, lane);
        const std::vector<unsigned> of_block = block_nodes(nodes, cell);
        for (unsigned i = 0; i < weights.size(); ++i) {
          const unsigned node = of_block[i];
          // Small cubes may see little of a master, so they take no weight from its own cubes.
          const double count = (node == nodes.index(cell, i) ? n_cells : n_blocks)[node];
          weights[i][lane] =
              nodes.is_constrained(node) ? 0 : static_cast<float>(1 / std::sqrt(count));
        }
      }
      inverses[batch] = CompactInverse::of(blocks, weights);
    });
    if (space.mesh.communicator.any(std::count(inverses.begin(), inverses.end(), std::nullopt) > 0))
      throw ComputationError("The matrix of a cut cell is singular. Raise the stabilization "
                             "factors or refine the mesh.");
  }

  void vmult(VectorOf<float> &out, const VectorOf<float> &in) const {
    require(space.holds(in) && space.holds(out), "vectors of the smoother's space");
    const GhostAccess<float> ghosts(in);
    out = 0;
    const unsigned n = space.n_components;
    std::vector<Floats> cells(space.unknowns_per_cell);
    const auto component = [&](std::size_t c) { return scalars(&cells[c * space.nodes_per_cell]); };
    for (unsigned batch = 0; batch < inverses.size(); ++batch) {
      space.gather_plain(batch, in, cells.data());
      for (const auto &[slot, master] : stand_ins[batch])
        for (unsigned c = 0; c < n; ++c)
          component(c)[slot] = in.local_element(n * master + c);
      inverses[batch]->apply(n, cells.data());
      for (const auto &[slot, master] : stand_ins[batch])
        for (unsigned c = 0; c < n; ++c)
          out.local_element(n * master + c) += std::exchange(component(c)[slot], 0);
      space.scatter_plain(batch, cells.data(), out);
    }
    out.compress(dealii::VectorOperation::add);
  }

private:
  /// For each node, ghosts too, the number of blocks on all ranks that hold it.
  std::vector<double> count_blocks() const {
    Vector counts = nodes.make_vector();
    for (const std::vector<StandIn> &of_batch : stand_ins)
      for (const StandIn &stand_in : of_batch)
        counts.local_element(stand_in.master) += 1;
    counts.compress(dealii::VectorOperation::add);
    counts.update_ghost_values();
    std::vector<double> sums = nodes.multiplicity();
    std::transform(sums.begin(), sums.end(), counts.begin(), sums.begin(), std::plus());
    return sums;
  }

  /// The scalar space.
  const Space &nodes;
  const Space &space;
  std::vector<std::vector<StandIn>> stand_ins;
  std::vector<std::optional<CompactInverse>> inverses;
};

} // namespace

LinearMap<VectorOf<float>> cell_schwarz(const DiscreteForm<float> &form, const Space &space) {
  return map_of<VectorOf<float>>(std::make_shared<CellSchwarz>(form, space));
}

} // namespace surflow
