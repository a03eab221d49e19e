#include <surflow/base/host.h>
#include <surflow/discretization/forms/operator.h>

namespace surflow {

template <class Number>
void Operator<Number>::vmult(const Output<Number> &out, const Input<Number> &in) const {
  for (VectorOf<Number> *field : out)
    *field = 0;
  vmult_add(out, in);
}

template <class Number>
void Operator<Number>::vmult_add(const Output<Number> &out, const Input<Number> &in) const {
  const FieldSet &trial = this->trial;
  const FieldSet &test = this->test;
  require(trial.holds(in) && test.holds(out), "vectors of the operator's spaces");
  for (const VectorOf<Number> *field : out)
    require(!field->has_ghost_elements() && std::count(in.begin(), in.end(), field) == 0,
            "a result that is neither ghosted nor the operator's input");

  const GhostAccess<Number> ghosts(in);
  std::vector<PackOf<Number>> u(trial.unknowns_per_cell());
  std::vector<PackOf<Number>> result(test.unknowns_per_cell());
  const auto cell_loop = [&] {
    for (unsigned batch = 0; batch < test.mesh.n_batches<Number>(); ++batch) {
      check_interruption();
      for (unsigned f = 0; f < trial.size(); ++f)
        trial.space(f).gather(batch, *in[f], &u[trial.start(f)]);
      std::fill(result.begin(), result.end(), PackOf<Number>{});
      this->add_on_batch(batch, u.data(), result.data());
      for (unsigned f = 0; f < test.size(); ++f)
        test.space(f).scatter(batch, &result[test.start(f)], *out[f]);
    }
  };
  if (this->evaluates_coefficients())
    test.mesh.communicator.agree_on_errors(cell_loop);
  else
    cell_loop();
  for (VectorOf<Number> *field : out)
    field->compress(dealii::VectorOperation::add);
}

template <class Number>
BlockVectorOf<Number> Operator<Number>::apply(const Input<Number> &in) const {
  auto out = this->test.template make_vector<BlockVectorOf<Number>>();
  vmult_add(out, in);
  return out;
}

template class Operator<double>;
template class Operator<float>;

} // namespace surflow
