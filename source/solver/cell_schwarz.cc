#include <surflow/base/errors.h>
#include <surflow/discretization/vectors.h>
#include <surflow/solver/compact_inverse.h>
#include <surflow/solver/local_inverse.h>

#include "cell_blocks.h"

namespace surflow {

namespace {

/// Σ_cells Rᵀ w (R A Rᵀ)⁻¹ w R, where R picks a cell's free unknowns, and w² shares out each of
/// them among its cells.
class CellSchwarz {
public:
  explicit CellSchwarz(const DiscreteForm<double> &form) : space(form.test.space(0)) {
    std::vector<std::vector<float>> blocks = cell_blocks(form);
    const std::vector<double> multiplicity = space.multiplicity();
    space.mesh.communicator.agree_on_errors([&] {
      std::vector<double> weights(space.unknowns_per_cell);
      inverses.reserve(blocks.size());
      for (unsigned cell = 0; cell < blocks.size(); ++cell) {
        for (unsigned i = 0; i < weights.size(); ++i) {
          const unsigned index = space.index(cell, i % space.nodes_per_cell);
          weights[i] = space.is_constrained(index) ? 0 : 1 / std::sqrt(multiplicity[index]);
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
      for (unsigned lane = 0; lane < space.mesh.n_filled_lanes(batch); ++lane)
        inverses[batch * lanes + lane].apply(scalars(given.data()) + lane,
                                             scalars(result.data()) + lane, lanes);
      space.scatter_plain(batch, result.data(), out);
    }
    out.compress(dealii::VectorOperation::add);
  }

private:
  const Space &space;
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
