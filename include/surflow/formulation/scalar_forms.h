#pragma once

#include <surflow/discretization/forms/form.h>

namespace surflow {

/// ∫ m u v + ρ s(u, v)
Form mass_form(unsigned degree, const CellWeight &rho, const Coefficient &m = 1);

/// ∫ d ∇u · ∇v + shift u v + ρ s(u, v)
Form laplace_form(unsigned degree, const Coefficient &shift, const CellWeight &rho,
                  const Coefficient &d = 1);

/// The load ∫ f v
Form source_form(unsigned degree, const Coefficient &f);

} // namespace surflow
