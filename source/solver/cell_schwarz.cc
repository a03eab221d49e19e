#include <surflow/base/errors.h>
#include <surflow/discretization/vectors.h>
#include <surflow/solver/compact_inverse.h>
#include <surflow/solver/local_inverse.h>

#include "cell_blocks.h"

#include <utility>

namespace surflow {

namespace {

/// A master that takes a hanging unknown's place among the scalars of a batch's packs.
struct StandIn {
  unsigned slot;
  unsigned master;
};

/// By batch.
std::vector<std::vector<StandIn>> stand_ins_of(const Space &space) {
  std::vector<std::vector<StandIn>> stand_ins(space.mesh.n_batches());
  for (unsigned cell = 0; space.has_constraints() && cell < space.mesh.n_cells(); ++cell) {
    const std::vector<unsigned> nodes = block_nodes(space, cell);
    for (unsigned i = 0; i < nodes.size(); ++i)
      for (unsigned c = 0; c < space.n_components && nodes[i] != space.index(cell, i); ++c)
        stand_ins[cell / lanes].push_back(
            {(c * space.nodes_per_cell + i) * lanes + cell % lanes, nodes[i] + c});
  }
  return stand_ins;
}

/// Σ_cells Rᵀ w (R A Rᵀ)⁻¹ w R, where R picks the unknowns of a cell's block, and w² shares out
/// each of them among its blocks.
class CellSchwarz {
public:
  explicit CellSchwarz(const DiscreteForm<double> &form)
      : space(form.test.space(0)), stand_ins(stand_ins_of(space)) {
    std::vector<std::vector<float>> blocks = cell_blocks(form);
    const std::vector<double> n_cells = space.multiplicity();
    const std::vector<double> n_blocks = count_blocks();
    space.mesh.communicator.agree_on_errors([&] {
      std::vector<double> weights(space.unknowns_per_cell);
      inverses.reserve(blocks.size());
      for (unsigned cell = 0; cell < blocks.size(); ++cell) {
        const std::vector<unsigned> nodes = block_nodes(space, cell);
        for (unsigned i = 0; i < weights.size(); ++i) {
          const unsigned index = nodes[i % nodes.size()];
          // Small cubes may see little of a master, so they take no weight from its own cubes.
          const bool stands_in = index != space.index(cell, i % nodes.size());
          weights[i] = space.is_constrained(index)
                           ? 0
                           : 1 / std::sqrt((stands_in ? n_blocks : n_cells)[index]);
        }
        std::optional<CompactInverse> inverse = CompactInverse::of(blocks[cell], weights);
        if (!inverse)
          throw ComputationError("The matrix of a cut cell is singular. Raise the stabilization "
                                 "factors or refine the mesh.");
        inverses.push_back(std::move(*inverse));
        blocks[cell] = std::vector<float>();
      }
    });
  }

  template <class Number>
  void vmult(VectorOf<Number> &out, const VectorOf<Number> &in) const {
    require(space.holds(in) && space.holds(out), "vectors of the smoother's space");
    const GhostAccess<Number> ghosts(in);
    out = 0;
    std::vector<PackOf<Number>> given(space.unknowns_per_cell);
    std::vector<PackOf<Number>> result(space.unknowns_per_cell);
    for (unsigned batch = 0; batch < space.mesh.n_batches(); ++batch) {
      space.gather_plain(batch, in, given.data());
      for (const auto &[slot, master] : stand_ins[batch])
        scalars(given.data())[slot] = in.local_element(master);
      for (unsigned lane = 0; lane < space.mesh.n_filled_lanes(batch); ++lane)
        inverses[batch * lanes + lane].apply(scalars(given.data()) + lane,
                                             scalars(result.data()) + lane, lanes);
      for (const auto &[slot, master] : stand_ins[batch])
        out.local_element(master) += std::exchange(scalars(result.data())[slot], 0);
      space.scatter_plain(batch, result.data(), out);
    }
    out.compress(dealii::VectorOperation::add);
  }

private:
  /// For each unknown, ghosts too, the number of blocks on all ranks that hold it.
  std::vector<double> count_blocks() const {
    Vector counts = space.make_vector();
    for (const std::vector<StandIn> &of_batch : stand_ins)
      for (const StandIn &stand_in : of_batch)
        counts.local_element(stand_in.master) += 1;
    counts.compress(dealii::VectorOperation::add);
    counts.update_ghost_values();
    std::vector<double> sums = space.multiplicity();
    std::transform(sums.begin(), sums.end(), counts.begin(), sums.begin(), std::plus());
    return sums;
  }

  const Space &space;
  std::vector<std::vector<StandIn>> stand_ins;
  std::vector<CompactInverse> inverses;
};

} // namespace

template <class Number>
LinearMap<VectorOf<Number>> cell_schwarz(const DiscreteForm<double> &form) {
  return map_of<VectorOf<Number>>(std::make_shared<CellSchwarz>(form));
}

template LinearMap<VectorOf<double>> cell_schwarz<double>(const DiscreteForm<double> &);
template LinearMap<VectorOf<float>> cell_schwarz<float>(const DiscreteForm<double> &);

} // namespace surflow
