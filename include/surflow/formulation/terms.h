#pragma once

#include <surflow/discretization/forms/form.h>

/// The terms of all weak forms, as what happens at a quadrature point. Each reads the jets of
/// trial functions and adds to those of test functions. A velocity is three jets in a row. Number
/// is the precision, and a factor c may differ from point to point.
namespace surflow::terms {

template <class Number>
PointPackOf<Number> value_of(const JetOf<Number> *u) {
  return {u[0].value, u[1].value, u[2].value};
}

/// The derivative along one tangent of the frame.
template <class Number>
PointPackOf<Number> derivative_of(const JetOf<Number> *u, unsigned tangent) {
  return {u[0].gradient[tangent], u[1].gradient[tangent], u[2].gradient[tangent]};
}

/// n_h × ∇ψ, in the frame
template <class Number>
TangentOf<Number> curl_of(const JetOf<Number> &psi) {
  return {-psi.gradient[1], psi.gradient[0]};
}

template <class Number>
PackOf<Number> divergence_of(const FrameOf<Number> &frame, const JetOf<Number> *u) {
  return dot(frame.tangent[0], derivative_of(u, 0)) + dot(frame.tangent[1], derivative_of(u, 1));
}

/// n_h · curl u
inline Pack vorticity_of(const Frame &frame, const Jet *u) {
  return dot(frame.tangent[1], derivative_of(u, 0)) - dot(frame.tangent[0], derivative_of(u, 1));
}

/// |sym(P_h ∇u P_h)|², which is zero for a rigid motion
inline Pack squared_strain_of(const Frame &frame, const Jet *u) {
  const Tangent d1 = frame.project(derivative_of(u, 0));
  const Tangent d2 = frame.project(derivative_of(u, 1));
  return d1[0] * d1[0] + d2[1] * d2[1] + (d1[1] + d2[0]) * (d1[1] + d2[0]) / 2;
}

/// ∫ f q
template <class Number>
void source(PackOf<Number> f, JetOf<Number> &q) {
  q.value += f;
}

/// ∫ f · v
template <class Number>
void source(const PointPackOf<Number> &f, JetOf<Number> *v) {
  v[0].value += f[0];
  v[1].value += f[1];
  v[2].value += f[2];
}

/// ∫ f · ∇ξ
template <class Number>
void flux(const TangentOf<Number> &f, JetOf<Number> &xi) {
  xi.gradient[0] += f[0];
  xi.gradient[1] += f[1];
}

/// ∫ f · (n_h × ∇ξ)
template <class Number>
void curl_source(const TangentOf<Number> &f, JetOf<Number> &xi) {
  flux({f[1], -f[0]}, xi);
}

/// ∫ c ω ζ
template <class Number>
void mass(PackOf<Number> c, const JetOf<Number> &omega, JetOf<Number> &zeta) {
  source(c * omega.value, zeta);
}

/// ∫ c ∇ψ · ∇ξ
template <class Number>
void diffusion(PackOf<Number> c, const JetOf<Number> &psi, JetOf<Number> &xi) {
  flux({c * psi.gradient[0], c * psi.gradient[1]}, xi);
}

/// E_T(u) = sym(P_h ∇u P_h) - (u · n) H_h, with n either n_h or ñ_h
template <class Number>
SymmetricTensorOf<Number> strain_of(const PointPackOf<Number> &normal,
                                    const SurfacePointOf<Number> &point, const JetOf<Number> *u) {
  const auto &[t1, t2] = point.frame().tangent;
  const auto &h = point.weingarten();
  const auto u_normal = dot(value_of(u), normal);
  const auto d1 = derivative_of(u, 0);
  const auto d2 = derivative_of(u, 1);
  return {dot(t1, d1) - u_normal * h.t11, (dot(t1, d2) + dot(t2, d1)) / 2 - u_normal * h.t12,
          dot(t2, d2) - u_normal * h.t22};
}

/// ∫ σ : sym(P_h ∇v P_h)
template <class Number>
void flat_stress(const SymmetricTensorOf<Number> &sigma, const FrameOf<Number> &frame,
                 JetOf<Number> *v) {
  const auto &[t1, t2] = frame.tangent;
  const auto &[s11, s12, s22] = sigma;
#pragma GCC unroll 3
  for (unsigned i = 0; i < 3; ++i)
    flux({s11 * t1[i] + s12 * t2[i], s12 * t1[i] + s22 * t2[i]}, v[i]);
}

/// ∫ σ : E_T(v)
template <class Number>
void stress(const SymmetricTensorOf<Number> &sigma, const PointPackOf<Number> &normal,
            const SurfacePointOf<Number> &point, JetOf<Number> *v) {
  const auto &h = point.weingarten();
  const auto &[s11, s12, s22] = sigma;
  flat_stress(sigma, point.frame(), v);
  source(-(s11 * h.t11 + 2 * s12 * h.t12 + s22 * h.t22) * normal, v);
}

/// Returns σ t₁ and σ t₂ in the frame, for a tensor σ that is nine coefficients, row by row.
template <class Number>
std::array<TangentOf<Number>, 2> in_frame(const SurfacePointOf<Number> &point, unsigned first) {
  const auto times = [&](const PointPackOf<Number> &t) {
    return point.frame().project({dot(point.vector_coefficient(first), t),
                                  dot(point.vector_coefficient(first + 3), t),
                                  dot(point.vector_coefficient(first + 6), t)});
  };
  return {times(point.frame().tangent[0]), times(point.frame().tangent[1])};
}

/// ∫ σ : ∇(P v) for such columns of a σ that need not be symmetric
template <class Number>
void any_stress(const std::array<TangentOf<Number>, 2> &sigma, const SurfacePointOf<Number> &point,
                JetOf<Number> *v) {
  const auto &[t1, t2] = point.frame().tangent;
  stress<Number>({sigma[0][0], (sigma[0][1] + sigma[1][0]) / 2, sigma[1][1]}, point.better_normal(),
                 point, v);
  const auto couple = (sigma[0][1] - sigma[1][0]) / 2;
  for (unsigned i = 0; i < 3; ++i)
    flux<Number>({couple * t2[i], -couple * t1[i]}, v[i]);
}

/// ∫ c E_T(u) : E_T(v)
template <class Number>
void strain(PackOf<Number> c, const PointPackOf<Number> &normal,
            const SurfacePointOf<Number> &point, const JetOf<Number> *u, JetOf<Number> *v) {
  const auto [e11, e12, e22] = strain_of(normal, point, u);
  stress<Number>({c * e11, c * e12, c * e22}, normal, point, v);
}

/// ∫ c E_T(u) : E_T(v) + b tr E_T(u) tr E_T(v)
template <class Number>
void strain_with_trace(PackOf<Number> c, PackOf<Number> b, const PointPackOf<Number> &normal,
                       const SurfacePointOf<Number> &point, const JetOf<Number> *u,
                       JetOf<Number> *v) {
  const auto [e11, e12, e22] = strain_of(normal, point, u);
  const auto isotropic = b * (e11 + e22);
  stress<Number>({c * e11 + isotropic, c * e12, c * e22 + isotropic}, normal, point, v);
}

/// ∇_w u + s (div w) u, in the frame. With s = ½ it does no work on u, even if div w is not zero.
template <class Number>
TangentOf<Number> convection_of(PackOf<Number> s, const FrameOf<Number> &frame,
                                const JetOf<Number> *w, const JetOf<Number> *u) {
  const TangentOf<Number> along = frame.project(value_of(w));
  return frame.project(along[0] * derivative_of(u, 0) + along[1] * derivative_of(u, 1) +
                       (s * divergence_of(frame, w)) * value_of(u));
}

/// ∫ c (∇_w u + s (div w) u) · v
template <class Number>
void convection(PackOf<Number> c, PackOf<Number> s, const FrameOf<Number> &frame,
                const JetOf<Number> *w, const JetOf<Number> *u, JetOf<Number> *v) {
  const TangentOf<Number> rate = convection_of(s, frame, w, u);
  source(frame.embed({c * rate[0], c * rate[1]}), v);
}

/// ∫ c ω ∇ψ · (n_h × ∇ξ), since ∇_u u is -ω ∇ψ and a gradient
template <class Number>
void vortex_force(PackOf<Number> c, const JetOf<Number> &omega, const JetOf<Number> &psi,
                  JetOf<Number> &xi) {
  curl_source({c * omega.value * psi.gradient[0], c * omega.value * psi.gradient[1]}, xi);
}

/// ∫ c P_h u · P_h v
template <class Number>
void friction(PackOf<Number> c, const SurfacePointOf<Number> &point, const JetOf<Number> *u,
              JetOf<Number> *v) {
  const auto normal = point.frame().normal();
  source(c * (value_of(u) - dot(value_of(u), normal) * normal), v);
}

/// ∫ η (u · ñ_h)(v · ñ_h)
template <class Number>
void tangential_penalty(PackOf<Number> eta, const SurfacePointOf<Number> &point,
                        const JetOf<Number> *u, JetOf<Number> *v) {
  source((eta * dot(value_of(u), point.better_normal())) * point.better_normal(), v);
}

/// ∫ c v · ∇p
template <class Number>
void pressure_gradient(PackOf<Number> c, const SurfacePointOf<Number> &point,
                       const JetOf<Number> &p, JetOf<Number> *v) {
  source(point.frame().embed({c * p.gradient[0], c * p.gradient[1]}), v);
}

/// -∫ c p ν · v along a rim
template <class Number>
void rim_pressure(PackOf<Number> c, const SurfacePointOf<Number> &point, const JetOf<Number> &p,
                  JetOf<Number> *v) {
  source((-c * p.value) * point.frame().tangent[0], v);
}

/// ∫ c u · ∇q
template <class Number>
void continuity(PackOf<Number> c, const SurfacePointOf<Number> &point, const JetOf<Number> *u,
                JetOf<Number> &q) {
  flux(point.frame().project(c * value_of(u)), q);
}

/// -∫ c tr E_T(u) q, with ñ_h in E_T. On an exact surface that is the term above, by parts.
template <class Number>
void continuity_of_strain(PackOf<Number> c, const SurfacePointOf<Number> &point,
                          const JetOf<Number> *u, JetOf<Number> &q) {
  const auto &[t1, t2] = point.frame().tangent;
  const auto &h = point.weingarten();
  const auto bulge = dot(value_of(u), point.better_normal()) * (h.t11 + h.t22);
  source(c * (bulge - dot(t1, derivative_of(u, 0)) - dot(t2, derivative_of(u, 1))), q);
}

} // namespace surflow::terms
