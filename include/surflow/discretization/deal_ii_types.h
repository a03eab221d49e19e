#pragma once

// The names of deal.II's types, for headers that do not need their definitions, which take
// seconds to compile.

namespace dealii {
template <typename>
class AffineConstraints;
namespace MemorySpace {
struct Host;
}
namespace Utilities::MPI {
class Partitioner;
}
namespace LinearAlgebra::distributed {
template <typename, typename>
class Vector;
}
} // namespace dealii

namespace surflow {

/// The unknowns of one field: those that the rank owns, and after them its ghosts.
template <class Number>
using VectorOf = dealii::LinearAlgebra::distributed::Vector<Number, dealii::MemorySpace::Host>;
using Vector = VectorOf<double>;

} // namespace surflow
