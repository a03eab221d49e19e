#pragma once

#include <functional>

namespace surflow {

/// A matrix or a preconditioner, in the form that deal.II's solvers take. Collective.
template <class VectorType>
struct LinearMap : std::function<void(VectorType &out, const VectorType &in)> {
  using std::function<void(VectorType &, const VectorType &)>::function;

  void vmult(VectorType &out, const VectorType &in) const { (*this)(out, in); }
};

/// The map of an object that has a function vmult, which it keeps alive.
template <class VectorType, class Pointer>
LinearMap<VectorType> map_of(Pointer object) {
  return [object](VectorType &out, const VectorType &in) { object->vmult(out, in); };
}

} // namespace surflow
