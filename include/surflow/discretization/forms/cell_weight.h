#pragma once

#include <functional>
#include <optional>
#include <type_traits>

namespace surflow {

/// A weight that may depend on a cell's longest edge h, and on the cell itself.
class CellWeight {
public:
  /// Absent for a cell of the mean material.
  using Cell = std::optional<unsigned>;

  CellWeight(double constant) : of_cell([constant](double, Cell) { return constant; }) {}
  /// From a function of h, or of h and the cell.
  template <class Function, class = std::enable_if_t<std::is_class_v<Function>>>
  CellWeight(Function function) {
    if constexpr (std::is_invocable_v<Function, double>)
      of_cell = [function](double h, Cell) { return function(h); };
    else
      of_cell = std::move(function);
  }

  double operator()(double h, Cell cell = {}) const { return of_cell(h, cell); }

  friend CellWeight operator*(const CellWeight &first, const CellWeight &second) {
    return [=](double h, Cell cell) { return first(h, cell) * second(h, cell); };
  }
  friend CellWeight operator+(const CellWeight &first, const CellWeight &second) {
    return [=](double h, Cell cell) { return first(h, cell) + second(h, cell); };
  }

private:
  std::function<double(double, Cell)> of_cell;
};

} // namespace surflow
