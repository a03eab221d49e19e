#pragma once

#include <tuple>

namespace surflow {

/// Continuous Q_degree functions with one or three components.
struct Element {
  unsigned degree = 1;
  unsigned n_components = 1;
  /// A scalar may come back from a way round one of the mesh's handles changed by a constant.
  bool is_multivalued = false;

  friend bool operator==(const Element &a, const Element &b) {
    return a.degree == b.degree && a.n_components == b.n_components &&
           a.is_multivalued == b.is_multivalued;
  }
  friend bool operator<(const Element &a, const Element &b) {
    return std::tie(a.degree, a.n_components, a.is_multivalued) <
           std::tie(b.degree, b.n_components, b.is_multivalued);
  }
};

constexpr Element scalar_element(unsigned degree) {
  return {degree, 1};
}
constexpr Element vector_element(unsigned degree) {
  return {degree, 3};
}

} // namespace surflow
