#pragma once

#include <surflow/discretization/form.h>

/// The terms of all weak forms, as what happens at a quadrature point. Each reads the jets of
/// trial functions and adds to those of test functions. A velocity is three jets in a row.
namespace surflow::terms {

inline PointPack value_of(const Jet *u) {
  return {u[0].value, u[1].value, u[2].value};
}

/// The derivative along one tangent of the frame.
inline PointPack derivative_of(const Jet *u, unsigned tangent) {
  return {u[0].gradient[tangent], u[1].gradient[tangent], u[2].gradient[tangent]};
}

/// n_h × ∇ψ, in the frame
inline Tangent curl_of(const Jet &psi) {
  return {-psi.gradient[1], psi.gradient[0]};
}

/// n_h · curl u
inline Pack vorticity_of(const Frame &frame, const Jet *u) {
  return dot(frame.tangent[1], derivative_of(u, 0)) - dot(frame.tangent[0], derivative_of(u, 1));
}

/// ∫ f · v
inline void source(const PointPack &f, Jet *v) {
  v[0].value += f[0];
  v[1].value += f[1];
  v[2].value += f[2];
}

/// ∫ f · ∇ξ
inline void flux(const Tangent &f, Jet &xi) {
  xi.gradient[0] += f[0];
  xi.gradient[1] += f[1];
}

/// ∫ c f · (n_h × ∇ξ)
inline void curl_source(double c, const Tangent &f, Jet &xi) {
  flux({c * f[1], -c * f[0]}, xi);
}

/// ∫ c φ η
inline void mass(double c, const Jet &phi, Jet &eta) {
  eta.value += c * phi.value;
}

/// ∫ c ∇ψ · ∇ξ
template <class Coefficient>
void diffusion(const Coefficient &c, const Jet &psi, Jet &xi) {
  flux({c * psi.gradient[0], c * psi.gradient[1]}, xi);
}

/// ∫ E_T(u) : E_T(v), with E_T(u) = sym(P_h ∇u P_h) - (u · n_h) H_h
inline void strain(const SurfacePoint &point, const Jet *u, Jet *v) {
  const auto &[t1, t2] = point.frame().tangent;
  const PointPack normal = point.frame().normal();
  const SymmetricTensor &h = point.weingarten();
  const Pack u_normal = dot(value_of(u), normal);
  const PointPack d1 = derivative_of(u, 0);
  const PointPack d2 = derivative_of(u, 1);
  const Pack e11 = dot(t1, d1) - u_normal * h.t11;
  const Pack e12 = (dot(t1, d2) + dot(t2, d1)) / 2 - u_normal * h.t12;
  const Pack e22 = dot(t2, d2) - u_normal * h.t22;
#pragma GCC unroll 3
  for (unsigned c = 0; c < 3; ++c)
    flux({e11 * t1[c] + e12 * t2[c], e12 * t1[c] + e22 * t2[c]}, v[c]);
  source(-(e11 * h.t11 + 2 * e12 * h.t12 + e22 * h.t22) * normal, v);
}

/// ∫ c P_h u · P_h v
inline void friction(double c, const SurfacePoint &point, const Jet *u, Jet *v) {
  const PointPack normal = point.frame().normal();
  source(broadcast(c) * (value_of(u) - dot(value_of(u), normal) * normal), v);
}

/// ∫ η (u · ñ_h)(v · ñ_h)
inline void tangential_penalty(Pack eta, const SurfacePoint &point, const Jet *u, Jet *v) {
  source((eta * dot(value_of(u), point.better_normal())) * point.better_normal(), v);
}

/// ∫ c v · ∇p
inline void pressure_gradient(double c, const SurfacePoint &point, const Jet &p, Jet *v) {
  source(point.frame().embed({c * p.gradient[0], c * p.gradient[1]}), v);
}

/// ∫ c u · ∇q
inline void continuity(double c, const SurfacePoint &point, const Jet *u, Jet &q) {
  flux(point.frame().project(broadcast(c) * value_of(u)), q);
}

} // namespace surflow::terms
