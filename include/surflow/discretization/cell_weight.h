#pragma once

#include <functional>
#include <type_traits>

namespace surflow {

/// A weight that may depend on a cell's longest edge h.
class CellWeight {
public:
  CellWeight(double constant) : of_size([constant](double) { return constant; }) {}
  template <class Function, class = std::enable_if_t<std::is_class_v<Function>>>
  CellWeight(Function function) : of_size(std::move(function)) {}

  double operator()(double h) const { return of_size(h); }

  friend CellWeight operator*(double factor, const CellWeight &weight) {
    return [=](double h) { return factor * weight(h); };
  }
  friend CellWeight operator+(const CellWeight &first, const CellWeight &second) {
    return [=](double h) { return first(h) + second(h); };
  }

private:
  std::function<double(double)> of_size;
};

} // namespace surflow
