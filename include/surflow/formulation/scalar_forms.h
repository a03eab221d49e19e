#pragma once

#include <surflow/discretization/form.h>

namespace surflow {

/// ∫ u v + ρ s(u, v)
Form mass_form(unsigned degree, const CellWeight &rho);

/// ∫ ∇u · ∇v + shift u v + ρ s(u, v)
Form laplace_form(unsigned degree, double shift, const CellWeight &rho);

/// The load ∫ f v
Form source_form(unsigned degree, const Coefficient &f);

} // namespace surflow
