#pragma once

#include <surflow/discretization/mesh.h>

namespace surflow {

/// For each way round a handle, a function that is continuous but for a jump of one across a closed
/// seam of cell edges. It is linear along each axis of a cell, and constant on all cells but a
/// strip beside the seam. A constant on a cell counts as zero, so only gradients have a meaning.
class Jumps {
public:
  Jumps() = default;
  /// With their values at the nodes of this degree. Throws InputError if a cell reaches half way
  /// round a handle. Collective.
  Jumps(const Mesh &mesh, unsigned degree);

  struct OnCell {
    unsigned way;
    std::vector<double> values;
  };
  const std::vector<OnCell> &on(unsigned cell) const { return by_cell[n_ways > 0 ? cell : 0]; }

  /// Adds so much of each to the values of a cell, which lie `stride` apart.
  template <class Number>
  void add(unsigned cell, const Number *amounts, std::size_t stride, Number *values) const {
    for (const auto &[way, shape] : on(cell))
      for (std::size_t i = 0; i < shape.size(); ++i)
        values[i * stride] += static_cast<Number>(shape[i]) * amounts[way];
  }

  /// The transpose of that.
  template <class Number>
  void collect(unsigned cell, const Number *values, std::size_t stride, Number *amounts) const {
    for (const auto &[way, shape] : on(cell)) {
      Number sum = 0;
      for (std::size_t i = 0; i < shape.size(); ++i)
        sum += static_cast<Number>(shape[i]) * values[i * stride];
      amounts[way] += sum;
    }
  }

  unsigned n_ways = 0;

private:
  std::vector<std::vector<OnCell>> by_cell{{}};
};

/// Returns the owned entries of the function in a multivalued space that follows the phase of one
/// way round. It has that way's jump once. Collective.
std::vector<double> phase_at_nodes(const Space &space, unsigned way);

} // namespace surflow
