#pragma once

#include <surflow/base/vec3.h>
#include <surflow/formula/expression.h>

#include <vector>

/// Exact surface derivatives of formulas, extended to the neighbouring level surfaces.
namespace surflow::calculus {

using Field = Vec3<Expression>;
/// A tensor is its three rows, so that (σ v)_i is row i times v.
using Tensor = Vec3<Field>;

/// These turn three formulas into a vector and back, and a tensor into nine.
Field field_of(const std::vector<Expression> &components);
std::vector<Expression> components(const Field &v);
std::vector<Expression> components(const Tensor &tensor);

/// Whether all of them are the constant zero.
bool vanishes(const std::vector<Expression> &formulas);

/// Returns the vector of three variables in a row.
Field vector_variable(unsigned first);

Field normal();
/// The projection P onto the tangent plane, P v, and P A P.
Tensor projection();
Field tangential(const Field &v);
Tensor tangential(const Tensor &tensor);

Tensor scaled(const Expression &factor, const Tensor &tensor);
Tensor transposed(const Tensor &tensor);
Field times(const Tensor &tensor, const Field &v);
Expression trace(const Tensor &tensor);
/// A : B
Expression contraction(const Tensor &a, const Tensor &b);

/// This is the gradient in space.
Field gradient(const Expression &f);
/// Row i is the gradient of component i.
Tensor gradient(const Field &v);
/// Returns the formulas, and then their derivatives along each axis.
std::vector<Expression> with_gradients(std::vector<Expression> formulas);
Expression surface_divergence(const Field &v);
/// P div σ
Field surface_divergence(const Tensor &tensor);
/// E(u) = sym(P ∇u P)
Tensor strain(const Field &u);
/// P (∇u) u
Field convection(const Field &u);

} // namespace surflow::calculus
