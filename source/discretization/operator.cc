#include <surflow/discretization/operator.h>

namespace surflow {

Operator::Operator(const Discretization &discretization, Form weak_form, const Rule &rule)
    : discretization(discretization), form(std::move(weak_form)),
      quadrature(discretization.quadrature(rule, form.geometry)),
      trial(discretization, form.trial_degrees), test(discretization, form.test_degrees) {
  if (discretization.is_unfitted())
    for (const Form::StabilizationTerm &term : form.stabilization)
      stabilizations.push_back(discretization.stabilization(form.trial_degrees[term.trial]));
}

void Operator::apply(const double *in, double *out) const {
  std::fill_n(out, test.n_owned(), 0.0);
  apply_and_add(in, out);
}

void Operator::apply_and_add(const double *in, double *out) const {
  trial.begin_reading(in);
  test.begin_adding();
  const unsigned n_batches = discretization.topology().n_batches();
  for (unsigned batch = 0; batch < n_batches; ++batch) {
    trial.gather(batch, in);
    test.clear_coefficients();
    const unsigned end = quadrature->first_group(batch + 1);
    for (unsigned group = quadrature->first_group(batch); group < end; ++group)
      apply_on_group(group);
    for (unsigned i = 0; i < stabilizations.size(); ++i) {
      const Form::StabilizationTerm &term = form.stabilization[i];
      stabilizations[i]->add(batch, term.weight, trial.coefficients(term.trial),
                             test.coefficients(term.test));
    }
    test.scatter(batch, out);
  }
  test.end_summing(out);
}

Vector Operator::apply(const double *in) const {
  Vector out(test.n_owned(), 0);
  apply_and_add(in, out.data());
  return out;
}

void Operator::apply_on_group(unsigned index) const {
  const PointGroup &group = quadrature->select(index);
  const std::size_t size = group.size();
  if (size == 0)
    return;
  if (trial_jets.size() < trial.size() * size || test_jets.size() < test.size() * size) {
    trial_jets.resize(trial.size() * size);
    test_jets.resize(test.size() * size);
  }

  for (unsigned f = 0; f < trial.size(); ++f)
    quadrature->evaluate(form.trial_degrees[f], form.uses_gradients, trial.coefficients(f),
                         &trial_jets[f * size]);
  quadrature->prefetch(index + 1);
  form.kernel(group, trial_jets.data(), test_jets.data());
  for (unsigned f = 0; f < test.size(); ++f)
    quadrature->integrate(form.test_degrees[f], form.uses_gradients, &test_jets[f * size],
                          test.coefficients(f));
}

} // namespace surflow
