#include <surflow/discretization/forms/operator.h>
#include <surflow/flow/flow_system.h>

namespace surflow {

BlockVector FlowSystem::first_field_load(const Form &load, unsigned rule_degree) const {
  BlockVector rhs = zero();
  rhs.block(0).swap(context.load(load, rule_degree).block(0));
  return rhs;
}

void FlowSystem::add_inertial_load(const Form &form, unsigned n_base_fields,
                                   BlockVector &rhs) const {
  const Inertia &inertia = context.inertia;
  const Vector rest =
      inertia.past != nullptr ? Vector() : inertia.base_flow[0].space().make_vector();
  Input<> fields;
  for (unsigned f = 0; f < n_base_fields; ++f)
    fields.push_back(&inertia.base_flow[f].vector());
  fields.push_back(inertia.past != nullptr ? inertia.past : &rest);
  Output<> rows(rhs);
  rows.resize(form.test.size());
  // Most of this load cancels against the matrix, so it needs the same rule.
  Operator<>(context.discretization, form, {form.test[0].degree, Rule::system})
      .vmult_add(rows, fields);
}

std::unique_ptr<FlowSystem> flow_system(Formulation formulation, const FlowContext &context) {
  return formulation == Formulation::taylor_hood ? taylor_hood_system(context)
                                                 : stream_function_system(context);
}

std::vector<NamedField> system_fields(Formulation formulation,
                                      const Discretization &discretization) {
  const unsigned k = discretization.degree;
  if (formulation == Formulation::taylor_hood)
    return {{variable::velocity, vector_element(k)}, {variable::pressure, scalar_element(k - 1)}};
  return {{variable::velocity, {k + 1, 1, discretization.mesh().handles != nullptr}},
          {variable::vorticity, scalar_element(k + 1)}};
}

} // namespace surflow
