#include <surflow/formulation/scalar_forms.h>
#include <surflow/formulation/terms.h>

namespace surflow {

Form mass_form(unsigned degree, double rho) {
  const Kernel kernel =
      pointwise<1, 1>([](const SurfacePoint &, const Jet *u, Jet *v) { terms::mass(1, *u, *v); });
  return {{degree}, {degree}, 0, kernel, {{0, 0, rho}}, false};
}

Form laplace_form(unsigned degree, double shift, double rho) {
  const Kernel kernel = pointwise<1, 1>([shift](const SurfacePoint &, const Jet *u, Jet *v) {
    terms::diffusion(1.0, *u, *v);
    terms::mass(shift, *u, *v);
  });
  return {{degree}, {degree}, 0, kernel, {{0, 0, rho}}};
}

} // namespace surflow
