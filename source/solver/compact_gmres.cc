#include "compact_gmres.h"

#include <surflow/base/communicator.h>
#include <surflow/discretization/fields/vectors.h>

#include <limits>
#include <numeric>

namespace surflow {

namespace {

/// Vectors in single precision. Sums over them go by chunks, so that each is read from memory once.
class Basis {
public:
  std::size_t size() const { return n_columns; }
  /// Keeps the memory, since fresh pages are slow to come.
  void clear() { n_columns = 0; }

  /// Appends factor · vector, and leaves the vector equal to what was stored.
  void append(double factor, const Output<> &vector) {
    if (n_columns == columns.size())
      columns.emplace_back(std::accumulate(
          vector.begin(), vector.end(), std::size_t{0},
          [](std::size_t n, const Vector *field) { return n + field->locally_owned_size(); }));
    std::vector<float> &column = columns[n_columns++];
    for_each_chunk(vector, [&](double *entries, std::size_t first, std::size_t n) {
      float *stored = column.data() + first;
#pragma omp simd
      for (std::size_t i = 0; i < n; ++i)
        stored[i] = static_cast<float>(factor * entries[i]);
      std::copy_n(stored, n, entries);
    });
  }

  /// On this rank: the products of all columns with the vector, then those with the last column.
  std::vector<double> products(const Output<> &vector) const {
    std::vector<double> sums(2 * size(), 0);
    for_each_chunk(vector, [&](const double *entries, std::size_t first, std::size_t n) {
      std::array<double, chunk> last; // NOLINT(*-member-init)
      std::copy_n(columns[n_columns - 1].data() + first, n, last.begin());
      for (std::size_t j = 0; j < size(); ++j) {
        const float *column = columns[j].data() + first;
        double with_vector = 0;
        double with_last = 0;
#pragma omp simd reduction(+ : with_vector, with_last)
        for (std::size_t i = 0; i < n; ++i) {
          with_vector += column[i] * entries[i];
          with_last += column[i] * last[i];
        }
        sums[j] += with_vector;
        sums[size() + j] += with_last;
      }
    });
    return sums;
  }

  /// vector += sign · Σ factors[j] column j
  void add_to(const Output<> &vector, double sign, const std::vector<double> &factors) const {
    for_each_chunk(vector, [&](double *entries, std::size_t first, std::size_t n) {
      for (std::size_t j = 0; j < factors.size(); ++j) {
        const float *column = columns[j].data() + first;
        const double factor = sign * factors[j];
#pragma omp simd
        for (std::size_t i = 0; i < n; ++i)
          entries[i] += factor * column[i];
      }
    });
  }

private:
  static constexpr std::size_t chunk = 1024;

  /// Calls f(entries, their place in a column, their number).
  template <class F>
  static void for_each_chunk(const Output<> &vector, const F &f) {
    std::size_t start = 0;
    for (Vector *field : vector) {
      const std::size_t n = field->locally_owned_size();
      for (std::size_t first = 0; first < n; first += chunk)
        f(field->begin() + first, start + first, std::min(chunk, n - first));
      start += n;
    }
  }

  std::vector<std::vector<float>> columns;
  std::size_t n_columns = 0;
};

/// Gram-Schmidt against a basis V that rounding has left not quite orthonormal. With G = VᵀV, the
/// factors solve G h = Vᵀw to first order in G - I. So errors do not pile up, and one sum over the
/// ranks serves all columns.
class Orthogonalizer {
public:
  /// Takes the basis, which has grown by one column since the last call, out of w.
  std::vector<double> remove(const Basis &basis, const Output<> &w) {
    const std::size_t n = basis.size();
    const std::vector<double> products =
        Communicator(w[0]->get_mpi_communicator()).sum(basis.products(w));
    gram.emplace_back(products.begin() + static_cast<std::ptrdiff_t>(n), products.end());
    std::vector<double> factors(n);
    for (std::size_t i = 0; i < n; ++i) {
      factors[i] = 2 * products[i];
      for (std::size_t j = 0; j < n; ++j)
        factors[i] -= gram[std::max(i, j)][std::min(i, j)] * products[j];
    }
    basis.add_to(w, -1, factors);
    return factors;
  }

private:
  std::vector<std::vector<double>> gram;
};

/// The least |β e_1 - H y| for a Hessenberg matrix H that grows by columns, by Givens rotations.
class LeastSquares {
public:
  explicit LeastSquares(double beta) : beta(beta), rhs{beta} {}

  void append(std::vector<double> column, double below) {
    subdiagonal.push_back(below);
    for (std::size_t i = 0; i < rotations.size(); ++i) {
      const auto [c, s] = rotations[i];
      const double upper = column[i];
      column[i] = c * upper + s * column[i + 1];
      column[i + 1] = c * column[i + 1] - s * upper;
    }
    const double length = std::hypot(column.back(), below);
    const auto [c, s] = rotations.emplace_back(column.back() / length, below / length);
    column.back() = length;
    triangle.push_back(std::move(column));
    rhs.push_back(-s * rhs.back());
    rhs[rhs.size() - 2] *= c;
  }

  double residual() const { return std::abs(rhs.back()); }

  std::vector<double> solution() const {
    std::vector<double> y(rhs.begin(), rhs.end() - 1);
    for (std::size_t j = y.size(); j-- > 0;) {
      y[j] /= triangle[j][j];
      for (std::size_t i = 0; i < j; ++i)
        y[i] -= triangle[j][i] * y[j];
    }
    return y;
  }

  /// What the rounding of the basis adds to the true residual.
  double rounding() const {
    const std::vector<double> y = solution();
    double length = beta;
    for (std::size_t j = 0; j < y.size(); ++j)
      length = std::hypot(length, y[j] * subdiagonal[j]);
    return std::numeric_limits<float>::epsilon() / 4 * length;
  }

private:
  double beta;
  std::vector<double> rhs;
  std::vector<double> subdiagonal;
  std::vector<std::pair<double, double>> rotations;
  std::vector<std::vector<double>> triangle;
};

} // namespace

template <class VectorType>
struct CompactGmres<VectorType>::Bases {
  Basis residuals;
  Basis directions;
};

template <class VectorType>
CompactGmres<VectorType>::CompactGmres(const LinearMap<VectorType> &matrix, VectorType &x,
                                       const VectorType &rhs,
                                       const LinearMap<VectorType> &preconditioner)
    : matrix(matrix), x(x), rhs(rhs), preconditioner(preconditioner), w(rhs),
      bases(std::make_unique<Bases>()) {
  z.reinit(x);
  if (x.linfty_norm() > 0)
    update_residual();
}

template <class VectorType>
CompactGmres<VectorType>::~CompactGmres() = default;

template <class VectorType>
void CompactGmres<VectorType>::update_residual() {
  matrix(w, x);
  w.sadd(-1, rhs);
}

template <class VectorType>
double CompactGmres<VectorType>::run_cycle(const std::function<bool(unsigned, double)> &go_on) {
  auto &[residuals, directions] = *bases;
  residuals.clear();
  directions.clear();
  double length = w.l2_norm();
  LeastSquares problem(length);
  Orthogonalizer orthogonalizer;
  while (go_on(directions.size(), problem.residual()) && problem.residual() > problem.rounding()) {
    residuals.append(1 / length, w);
    preconditioner(z, w);
    directions.append(1, z);
    matrix(w, z);
    std::vector<double> column = orthogonalizer.remove(residuals, w);
    length = w.l2_norm();
    problem.append(std::move(column), length);
  }
  directions.add_to(x, 1, problem.solution());
  update_residual();
  return w.l2_norm();
}

template class CompactGmres<Vector>;
template class CompactGmres<BlockVector>;

} // namespace surflow
