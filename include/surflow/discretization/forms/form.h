#pragma once

#include <surflow/base/precondition.h>
#include <surflow/discretization/fields/element.h>
#include <surflow/discretization/forms/cell_weight.h>
#include <surflow/discretization/forms/coefficient.h>

#include <array>
#include <functional>
#include <vector>

namespace surflow {

/// One pack of quadrature points, as the terms of a form see it.
template <class Number>
struct SurfacePointOf {
  const PointGroupOf<Number> &group;
  const CoefficientValues<Number> &coefficients;
  unsigned index;

  PackOf<Number> weight() const { return group.weight[index]; }
  const FrameOf<Number> &frame() const { return group.frame[index]; }
  const PointPackOf<Number> &better_normal() const { return group.better_normal[index]; }
  const SymmetricTensorOf<Number> &weingarten() const { return group.weingarten[index]; }
  PackOf<Number> gauss_curvature() const { return group.gauss_curvature[index]; }
  const FrameOf<Number> &rim_frame() const { return group.rim_frame[index]; }

  /// One component of the form's coefficients, or three in a row.
  PackOf<Number> coefficient(unsigned c) const { return coefficients.at(c, index); }
  PointPackOf<Number> vector_coefficient(unsigned first) const {
    return {coefficient(first), coefficient(first + 1), coefficient(first + 2)};
  }

  /// Three components that hold a value and its gradient, as field_coefficient gives them.
  JetOf<Number> jet_coefficient(unsigned first) const {
    return {coefficient(first), {coefficient(first + 1), coefficient(first + 2)}};
  }

  /// A number in all lanes, in the precision of the form's other values.
  PackOf<Number> pack(double x) const { return static_cast<Number>(x) - PackOf<Number>{}; }
};
using SurfacePoint = SurfacePointOf<double>;

/// What a form does on a group of points, in either precision: it sets the test jets from the
/// trial jets. Component c at point q is entry c * group.size() + q.
class Kernel {
public:
  /// The function is generic in the precision and takes the arguments of operator().
  template <class Function>
  Kernel(unsigned n_trial, unsigned n_test, const Function &function)
      : n_trial(n_trial), n_test(n_test), functions(function, function) {}

  template <class Number>
  void operator()(const PointGroupOf<Number> &group, const CoefficientValues<Number> &coefficients,
                  const JetOf<Number> *trial, JetOf<Number> *test) const {
    std::get<FunctionOf<Number>>(functions)(group, coefficients, trial, test);
  }

  /// The numbers of components that it reads and writes.
  unsigned n_trial;
  unsigned n_test;

private:
  template <class Number>
  using FunctionOf =
      std::function<void(const PointGroupOf<Number> &, const CoefficientValues<Number> &,
                         const JetOf<Number> *, JetOf<Number> *)>;
  std::tuple<FunctionOf<double>, FunctionOf<float>> functions;
};

/// A weak form: an integral over Γ_h, stabilisation terms, and integrals along rims. With no trial
/// fields it is a load vector.
struct Form {
  /// weight · s(trial field, test field) for each of their components.
  struct StabilizationTerm {
    /// What s measures. SFEM has no normal derivatives, and omits their term.
    enum Kind { normal_derivative, highest_modes };

    unsigned test;
    unsigned trial;
    CellWeight weight;
    Kind kind = normal_derivative;
  };

  /// An integral along the rims of one name.
  struct RimTerm {
    unsigned rim;
    Kernel kernel;
    std::vector<Coefficient> coefficients = {};
  };

  std::vector<Element> trial;
  std::vector<Element> test;
  /// The bits of `needs` that the kernel reads.
  unsigned geometry;
  Kernel kernel;
  std::vector<Coefficient> coefficients = {};
  std::vector<StabilizationTerm> stabilization = {};
  bool uses_gradients = true;
  /// Halves the work on matrices, and allows Cholesky factors. The claim is checked.
  bool is_symmetric = false;
  std::vector<RimTerm> rims = {};

  /// That of the kernel and of the coefficients.
  unsigned all_geometry() const {
    unsigned needed = geometry;
    for (const Coefficient &coefficient : coefficients)
      needed |= coefficient.geometry();
    return needed;
  }
};

/// Runs terms(point, trial jets, test jets) at each point of a group. The test jets start at zero.
template <unsigned n_trial, unsigned n_test, class Number, class Terms>
void for_each_point(const PointGroupOf<Number> &group,
                    const CoefficientValues<Number> &coefficients,
                    const JetOf<Number> *__restrict trial, JetOf<Number> *__restrict test,
                    const Terms &terms) {
  const unsigned size = group.size();
  for (unsigned q = 0; q < size; ++q) {
    std::array<JetOf<Number>, n_trial + 1> u;
    std::array<JetOf<Number>, n_test + 1> v;
#pragma GCC unroll 8
    for (unsigned c = 0; c != n_trial; ++c)
      u[c] = trial[c * size + q];
#pragma GCC unroll 8
    for (unsigned c = 0; c != n_test; ++c)
      v[c] = JetOf<Number>{};
    terms(SurfacePointOf<Number>{group, coefficients, q}, u.data(), v.data());
#pragma GCC unroll 8
    for (unsigned c = 0; c != n_test; ++c)
      test[c * size + q] = v[c];
  }
}

/// The kernel of terms that need nothing but the point and the jets.
template <unsigned n_trial, unsigned n_test, class Terms>
Kernel pointwise(Terms terms) {
  return {n_trial, n_test,
          [terms](const auto &group, const auto &coefficients, const auto *trial, auto *test)
              __attribute__((flatten)){
                  for_each_point<n_trial, n_test>(group, coefficients, trial, test, terms);
}
}; // namespace surflow
}

} // namespace surflow
