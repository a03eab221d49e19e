#pragma once

#include <tuple>

namespace surflow {

/// Continuous Q_degree functions with one or three components.
struct Element {
  unsigned degree = 1;
  unsigned n_components = 1;

  friend bool operator==(const Element &a, const Element &b) {
    return a.degree == b.degree && a.n_components == b.n_components;
  }
  friend bool operator<(const Element &a, const Element &b) {
    return std::tie(a.degree, a.n_components) < std::tie(b.degree, b.n_components);
  }
};

constexpr Element scalar_element(unsigned degree) {
  return {degree, 1};
}
constexpr Element vector_element(unsigned degree) {
  return {degree, 3};
}

} // namespace surflow
