#pragma once

#include <surflow/discretization/point_group.h>

#include <array>
#include <functional>
#include <vector>

namespace surflow {

/// One pack of quadrature points.
struct SurfacePoint {
  const PointGroup &group;
  unsigned index;

  Pack weight() const { return group.weight[index]; }
  Pack cell_size() const { return group.cell_size; }
  const PointPack &position() const { return group.position[index]; }
  const Frame &frame() const { return group.frame[index]; }
  const PointPack &better_normal() const { return group.better_normal[index]; }
  const SymmetricTensor &weingarten() const { return group.weingarten[index]; }
  Pack gauss_curvature() const { return group.gauss_curvature[index]; }
};

/// Sets the test jets from the trial jets. Field f at point q is entry f * group.size() + q.
using Kernel = std::function<void(const PointGroup &, const Jet *trial, Jet *test)>;

/// A weak form on scalar fields: an integral over Γ_h and normal-derivative terms. With no trial
/// fields it is a load vector, and with no test fields a measurement.
struct Form {
  /// weight · s(trial field, test field), which SFEM omits.
  struct StabilizationTerm {
    unsigned test;
    unsigned trial;
    double weight;
  };

  std::vector<unsigned> trial_degrees;
  std::vector<unsigned> test_degrees;
  /// The bits of `needs` that the kernel reads.
  unsigned geometry = 0;
  Kernel kernel;
  std::vector<StabilizationTerm> stabilization = {};
  bool uses_gradients = true;
};

/// Runs terms(point, trial jets, test jets) at each point of a group. The test jets start at zero.
template <unsigned n_trial, unsigned n_test, class Terms>
void for_each_point(const PointGroup &group, const Jet *__restrict trial, Jet *__restrict test,
                    const Terms &terms) {
  const unsigned size = group.size();
  for (unsigned q = 0; q < size; ++q) {
    std::array<Jet, n_trial + 1> u;
    std::array<Jet, n_test + 1> v;
#pragma GCC unroll 8
    for (unsigned f = 0; f != n_trial; ++f)
      u[f] = trial[f * size + q];
#pragma GCC unroll 8
    for (unsigned f = 0; f != n_test; ++f)
      v[f] = Jet{};
    terms(SurfacePoint{group, q}, u.data(), v.data());
#pragma GCC unroll 8
    for (unsigned f = 0; f != n_test; ++f)
      test[f * size + q] = v[f];
  }
}

/// The kernel of terms that need nothing but the point and the jets.
template <unsigned n_trial, unsigned n_test, class Terms>
Kernel pointwise(Terms terms) {
  return [terms](const PointGroup &group, const Jet *trial, Jet *test) __attribute__((flatten)) {
    for_each_point<n_trial, n_test>(group, trial, test, terms);
  };
}

} // namespace surflow
