#include <surflow/solver/local_inverse.h>
#include <surflow/solver/precision.h>

namespace surflow {

template <class Number>
LinearMap<VectorOf<Number>> local_inverse(const DiscreteForm<Number> &form) {
  if (!form.discretization.is_unfitted())
    return block_jacobi(form);
  const Space &space = form.test.space(0);
  return in_precision<Number, float>(
      space.n_components == 1 ? cell_schwarz({form.discretization, form.form, form.rule}, space)
                              : split_schwarz(form),
      space, space);
}

template LinearMap<VectorOf<double>> local_inverse(const DiscreteForm<double> &);
template LinearMap<VectorOf<float>> local_inverse(const DiscreteForm<float> &);

} // namespace surflow
