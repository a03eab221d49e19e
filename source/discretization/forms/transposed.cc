#include <surflow/discretization/forms/transposed.h>

namespace surflow {

namespace {

Kernel transposed(const Kernel &kernel) {
  const auto on_group = [kernel](const auto &group, const auto &coefficients, const auto *given,
                                 auto *result) {
    using AnyJet = std::decay_t<decltype(*given)>;
    const std::size_t size = group.size();
    std::vector<AnyJet> unit(kernel.n_trial * size);
    std::vector<AnyJet> response(kernel.n_test * size);
    for (std::size_t c = 0; c < kernel.n_trial; ++c)
      for (unsigned part = 0; part < 3; ++part) {
        const auto part_of = [part](AnyJet & jet) -> auto & {
          return part == 0 ? jet.value : jet.gradient[part - 1];
        };
        AnyJet one{};
        part_of(one) += 1;
        std::fill_n(&unit[c * size], size, one);
        kernel(group, coefficients, unit.data(), response.data());
        std::fill_n(&unit[c * size], size, AnyJet{});
        for (std::size_t q = 0; q < size; ++q) {
          auto sum = dot(response[q], given[q]);
          for (std::size_t i = size + q; i < response.size(); i += size)
            sum += dot(response[i], given[i]);
          part_of(result[c * size + q]) = sum;
        }
      }
  };
  return {kernel.n_test, kernel.n_trial, on_group};
}

} // namespace

Form transposed(Form form) {
  if (form.is_symmetric)
    return form;
  std::swap(form.trial, form.test);
  form.kernel = transposed(form.kernel);
  for (Form::StabilizationTerm &term : form.stabilization)
    std::swap(term.trial, term.test);
  for (Form::RimTerm &term : form.rims)
    term.kernel = transposed(term.kernel);
  return form;
}

} // namespace surflow
