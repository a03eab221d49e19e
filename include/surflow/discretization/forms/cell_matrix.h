#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <vector>

namespace surflow {

/// Where entry (row, column ≤ row) lies in a lower triangle that is stored row by row.
constexpr std::size_t packed_index(std::size_t row, std::size_t column) {
  return row * (row + 1) / 2 + column;
}

/// The matrix of a form on one cell, with test functions in its rows and the unknowns in the order
/// of a FieldSet. Of a symmetric one, only the lower triangle is stored.
template <class Number>
struct CellMatrixOf {
  CellMatrixOf(std::size_t size, bool is_symmetric)
      : size(size), is_symmetric(is_symmetric),
        entries(is_symmetric ? packed_index(size, 0) : size * size, 0) {}

  Number operator()(std::size_t row, std::size_t column) const {
    return entries[index(row, column)];
  }
  Number &operator()(std::size_t row, std::size_t column) { return entries[index(row, column)]; }

  std::size_t size;
  bool is_symmetric;
  std::vector<Number> entries;

private:
  std::size_t index(std::size_t row, std::size_t column) const {
    return is_symmetric ? packed_index(std::max(row, column), std::min(row, column))
                        : row * size + column;
  }
};
using CellMatrix = CellMatrixOf<double>;

/// Takes the number of a cell and its matrix.
template <class Number>
using CellMatrixUserOf = std::function<void(unsigned, const CellMatrixOf<Number> &)>;
using CellMatrixUser = CellMatrixUserOf<double>;

} // namespace surflow
