#pragma once

#include <surflow/discretization/deal_ii_types.h>

#include <deal.II/lac/la_parallel_block_vector.h>
#include <deal.II/lac/la_parallel_vector.h>

#include <vector>

namespace surflow {

/// The unknowns of a system, with one block for each field.
template <class Number>
using BlockVectorOf = dealii::LinearAlgebra::distributed::BlockVector<Number>;
using BlockVector = BlockVectorOf<double>;

/// The vectors of a form's fields, whether they are the blocks of a system, one vector, or none.
template <class FieldVector>
struct Blocks : std::vector<FieldVector *> {
  using Number = typename FieldVector::value_type;
  using System = std::conditional_t<std::is_const_v<FieldVector>, const BlockVectorOf<Number>,
                                    BlockVectorOf<Number>>;

  Blocks() = default;
  Blocks(FieldVector &vector) { this->push_back(&vector); }
  Blocks(System &system) {
    for (unsigned b = 0; b < system.n_blocks(); ++b)
      this->push_back(&system.block(b));
  }
};

template <class Number = double>
using Input = Blocks<const VectorOf<Number>>;
template <class Number = double>
using Output = Blocks<VectorOf<Number>>;

/// While this object lives, the ghosts of the vectors can be read. Collective.
template <class Number>
class GhostAccess {
public:
  explicit GhostAccess(const Input<Number> &vectors) {
    for (const VectorOf<Number> *vector : vectors)
      if (!vector->has_ghost_elements()) {
        vector->update_ghost_values();
        updated.push_back(vector);
      }
  }
  GhostAccess(const GhostAccess &) = delete;
  GhostAccess &operator=(const GhostAccess &) = delete;
  ~GhostAccess() {
    for (const VectorOf<Number> *vector : updated)
      vector->zero_out_ghost_values();
  }

private:
  Input<Number> updated;
};

} // namespace surflow
