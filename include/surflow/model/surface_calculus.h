#pragma once

#include <surflow/base/vec3.h>
#include <surflow/formula/expression.h>

/// Exact surface derivatives of formulas, extended to the neighbouring level surfaces. They give
/// the force that an exact solution needs.
namespace surflow::calculus {

using Field = Vec3<Expression>;

Field normal();
/// P v
Field tangential(const Field &v);
/// In space.
Field gradient(const Expression &f);
Expression surface_divergence(const Field &v);
/// The rows of E(u) = sym(P ∇u P).
std::array<Field, 3> strain(const Field &u);
/// P div(c E(u))
Field strain_divergence(const Expression &c, const Field &u);
/// P (∇u) u
Field convection(const Field &u);

} // namespace surflow::calculus
