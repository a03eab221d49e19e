#include <surflow/discretization/fields/cell_modes.h>
#include <surflow/discretization/forms/discrete_form.h>

namespace surflow {

namespace {

/// The weight with which the stabilisation couples two fields on a cell of size h.
double weight_between(const Form &form, unsigned test, unsigned trial, double h) {
  double weight = 0;
  for (const Form::StabilizationTerm &term : form.stabilization)
    weight += term.test == test && term.trial == trial ? term.weight(h) : 0;
  return weight;
}

} // namespace

PlacedForm::PlacedForm(const Discretization &discretization, Form weak_form, const Rule &rule)
    : discretization(discretization), form(std::move(weak_form)), rule(rule),
      trial(discretization, form.trial), test(discretization, form.test),
      rims(discretization, form.rims, trial, test) {
  require(form.kernel.n_trial == trial.components().size() &&
              form.kernel.n_test == test.components().size(),
          "a kernel for as many components as the form's fields have");
  require(!form.is_symmetric || form.trial == form.test,
          "the same trial and test fields in a symmetric form");
  const double h = discretization.mesh_size();
  for (const Form::StabilizationTerm &term : form.stabilization) {
    require(term.trial < trial.size() && term.test < test.size() &&
                trial.space(term.trial).degree == test.space(term.test).degree &&
                trial.space(term.trial).n_components == test.space(term.test).n_components,
            "stabilisation between fields of one shape");
    require(!form.is_symmetric || weight_between(form, term.test, term.trial, h) ==
                                      weight_between(form, term.trial, term.test, h),
            "symmetric stabilisation in a symmetric form");
  }
}

template <class Number>
DiscreteForm<Number>::DiscreteForm(const Discretization &discretization, Form weak_form,
                                   const Rule &rule)
    : PlacedForm(discretization, std::move(weak_form), rule),
      quadrature(discretization.quadrature<Number>(rule, form.all_geometry())) {
  const Mesh &mesh = discretization.mesh();
  for (unsigned i = 0; i < form.stabilization.size(); ++i) {
    const Form::StabilizationTerm &term = form.stabilization[i];
    const Space &space = trial.space(term.trial);
    std::shared_ptr<const Stabilization<Number>> integral =
        term.kind == Form::StabilizationTerm::highest_modes
            ? highest_modes<Number>(mesh.dim, space.degree)
            : discretization.stabilization<Number>(space.degree);
    if (!integral)
      continue;
    std::vector<PackOf<Number>> weights(mesh.n_batches<Number>());
    for (unsigned slot = 0; slot < weights.size() * lanes_of<Number>; ++slot) {
      const unsigned cell = std::min(slot, mesh.n_cells() - 1);
      scalars(weights.data())[slot] = static_cast<Number>(term.weight(mesh.size_of(cell), cell));
    }
    stabilizations.push_back({i, std::move(integral), std::move(weights)});
  }

  if (std::all_of(form.coefficients.begin(), form.coefficients.end(),
                  [](const Coefficient &coefficient) { return coefficient.constant(); })) {
    coefficient_values.emplace_back(form.coefficients, GroupParts<Number>().data());
  } else if (rule.purpose == Rule::single_pass) {
    storage = Storage::none;
    coefficient_values.resize(1);
  } else {
    storage = Storage::each_group;
    const unsigned n_groups = quadrature->first_group(mesh.n_batches<Number>());
    discretization.communicator().agree_on_errors([&] {
      for (unsigned index = 0; index < n_groups; ++index)
        coefficient_values.push_back(evaluate_coefficients(index, quadrature->select(index)));
    });
  }
}

template <class Number>
CoefficientValues<Number>
DiscreteForm<Number>::evaluate_coefficients(unsigned index,
                                            const PointGroupOf<Number> &group) const {
  if constexpr (std::is_same_v<Number, double>)
    return {form.coefficients, &group};
  else
    return {form.coefficients, quadrature->compute(index).data()};
}

template <class Number>
const CoefficientValues<Number> &
DiscreteForm<Number>::coefficients(unsigned index, const PointGroupOf<Number> &group) const {
  if (storage == Storage::none)
    coefficient_values[0] = evaluate_coefficients(index, group);
  return coefficient_values[storage == Storage::each_group ? index : 0];
}

template <class Number>
void DiscreteForm<Number>::add_on_batch(unsigned batch, const PackOf<Number> *u,
                                        PackOf<Number> *result) const {
  const unsigned end = quadrature->first_group(batch + 1);
  for (unsigned group = quadrature->first_group(batch); group < end; ++group)
    add_on_group(group, u, result);
  if (!rims.empty())
    rims.add(batch * lanes_of<Number>, lanes_of<Number>, scalars(u), scalars(result));

  for (const auto &[index, integral, weights] : stabilizations) {
    const Form::StabilizationTerm &term = form.stabilization[index];
    const Space &space = trial.space(term.trial);
    for (unsigned first = 0; first < space.unknowns_per_cell; first += space.nodes_per_cell)
      integral->add(batch, weights[batch], u + trial.start(term.trial) + first,
                    result + test.start(term.test) + first);
  }
}

template <class Number>
void DiscreteForm<Number>::add_on_group(unsigned index, const PackOf<Number> *u,
                                        PackOf<Number> *result) const {
  const PointGroupOf<Number> &group = quadrature->select(index);
  const std::size_t size = group.size();
  if (size == 0)
    return;
  trial_jets.resize(std::max(trial_jets.size(), form.kernel.n_trial * size));
  test_jets.resize(std::max(test_jets.size(), form.kernel.n_test * size));

  for (std::size_t c = 0; c < form.kernel.n_trial; ++c) {
    const FieldSet::Component &component = trial.components()[c];
    quadrature->evaluate(component.degree, form.uses_gradients, u + component.start,
                         &trial_jets[c * size]);
  }
  quadrature->prefetch(index + 1);
  form.kernel(group, coefficients(index, group), trial_jets.data(), test_jets.data());
  for (std::size_t c = 0; c < form.kernel.n_test; ++c) {
    const FieldSet::Component &component = test.components()[c];
    quadrature->integrate(component.degree, form.uses_gradients, &test_jets[c * size],
                          result + component.start);
  }
}

template class DiscreteForm<double>;
template class DiscreteForm<float>;

} // namespace surflow
