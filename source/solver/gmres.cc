#include "gmres.h"

#include "vector_operations.h"

#include <cmath>

namespace surflow {

namespace {

/// Calls f(first, n) on pieces of a vector that stay in the first-level cache.
template <class F>
void for_each_chunk(std::size_t size, const F &f) {
  constexpr std::size_t chunk = 1024;
  for (std::size_t first = 0; first < size; first += chunk)
    f(first, std::min(chunk, size - first));
}

} // namespace

GmresCycle::GmresCycle(const LinearMap &matrix, const LinearMap &preconditioner, bool flexible,
                       std::vector<double> residual, const Communicator &communicator)
    : matrix(matrix), preconditioner(preconditioner), flexible(flexible),
      communicator(communicator) {
  const double length = global_norm(residual, communicator);
  scale(residual.size(), 1 / length, residual.data());
  basis.push_back(std::move(residual));
  rotated_residual.push_back(length);
}

double GmresCycle::step() {
  const std::size_t size = basis[0].size();
  if (flexible || directions.empty())
    directions.emplace_back(size);
  preconditioner(basis.back().data(), directions.back().data());
  std::vector<double> w(size);
  matrix(directions.back().data(), w.data());
  std::vector<double> column = orthonormalize(w);
  basis.push_back(std::move(w));

  const auto rotate = [this](std::size_t i, std::vector<double> &x) {
    const auto [c, s] = rotations[i];
    const double upper = c * x[i] + s * x[i + 1];
    x[i + 1] = c * x[i + 1] - s * x[i];
    x[i] = upper;
  };
  const std::size_t last = rotations.size();
  for (std::size_t i = 0; i < last; ++i)
    rotate(i, column);
  const double length = std::hypot(column[last], column[last + 1]);
  rotations.emplace_back(column[last] / length, column[last + 1] / length);
  rotate(last, column);
  triangle.push_back(std::move(column));
  rotated_residual.push_back(0);
  rotate(last, rotated_residual);
  return std::abs(rotated_residual.back());
}

/// Modified Gram-Schmidt in two passes and two reductions: its coefficients are (I + L)⁻¹ Vᵀw,
/// where L holds the overlaps.
std::vector<double> GmresCycle::orthonormalize(std::vector<double> &w) {
  const std::size_t m = basis.size();
  std::vector<double> products(2 * m - 1, 0);
  for_each_chunk(w.size(), [&](std::size_t first, std::size_t n) {
    for (std::size_t j = 0; j < m; ++j) {
      products[j] += local_dot(n, &basis[j][first], &w[first]);
      if (j + 1 < m)
        products[m + j] += local_dot(n, &basis[j][first], &basis.back()[first]);
    }
  });
  std::vector<double> coefficients = communicator.sum(std::move(products));
  overlaps.emplace_back(coefficients.data() + m, coefficients.data() + coefficients.size());
  coefficients.resize(m);
  for (std::size_t i = 0; i < m; ++i)
    coefficients[i] -= local_dot(i, overlaps[i].data(), coefficients.data());

  double square = 0;
  for_each_chunk(w.size(), [&](std::size_t first, std::size_t n) {
    for (std::size_t j = 0; j < m; ++j)
      add_scaled(n, -coefficients[j], &basis[j][first], &w[first]);
    square += local_dot(n, &w[first], &w[first]);
  });
  const double length = std::sqrt(communicator.sum(square));
  if (length > 0)
    scale(w.size(), 1 / length, w.data());
  coefficients.push_back(length);
  return coefficients;
}

std::vector<double> GmresCycle::correction() && {
  const std::size_t m = triangle.size();
  std::vector<double> &y = rotated_residual;
  for (std::size_t j = m; j-- > 0;) {
    y[j] /= triangle[j][j];
    add_scaled(j, -y[j], triangle[j].data(), y.data());
  }

  // The last basis vector is no part of the sum, and so has room for it.
  const Vectors &terms = flexible ? directions : basis;
  std::vector<double> &sum = basis.back();
  for_each_chunk(sum.size(), [&](std::size_t first, std::size_t n) {
    std::fill_n(&sum[first], n, 0.0);
    for (std::size_t j = 0; j < m; ++j)
      add_scaled(n, y[j], &terms[j][first], &sum[first]);
  });
  if (flexible)
    return std::move(sum);
  preconditioner(sum.data(), directions[0].data());
  return std::move(directions[0]);
}

} // namespace surflow
