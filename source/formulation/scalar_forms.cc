#include <surflow/formulation/scalar_forms.h>
#include <surflow/formulation/terms.h>

namespace surflow {

namespace {

Form stabilized_form(unsigned degree, const Kernel &kernel, std::vector<Coefficient> coefficients,
                     const CellWeight &rho) {
  Form form{{scalar_element(degree)}, {scalar_element(degree)}, 0, kernel, std::move(coefficients)};
  form.stabilization = {{0, 0, rho}};
  form.is_symmetric = true;
  return form;
}

} // namespace

Form mass_form(unsigned degree, const CellWeight &rho, const Coefficient &m) {
  const Kernel kernel = pointwise<1, 1>(
      [](const auto &point, const auto *u, auto *v) { terms::mass(point.coefficient(0), *u, *v); });
  Form form = stabilized_form(degree, kernel, {m}, rho);
  form.uses_gradients = false;
  return form;
}

Form laplace_form(unsigned degree, const Coefficient &shift, const CellWeight &rho,
                  const Coefficient &d) {
  const Kernel kernel = pointwise<1, 1>([](const auto &point, const auto *u, auto *v) {
    terms::diffusion(point.coefficient(0), *u, *v);
    terms::mass(point.coefficient(1), *u, *v);
  });
  return stabilized_form(degree, kernel, {d, shift}, rho);
}

Form source_form(unsigned degree, const Coefficient &f) {
  const Kernel kernel = pointwise<0, 1>(
      [](const auto &point, const auto *, auto *v) { terms::source(point.coefficient(0), *v); });
  Form form{{}, {scalar_element(degree)}, 0, kernel, {f}};
  form.uses_gradients = false;
  return form;
}

} // namespace surflow
