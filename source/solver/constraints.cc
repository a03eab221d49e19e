#include <surflow/solver/constraints.h>

#include <cmath>
#include <numeric>

namespace surflow {

namespace {

/// x -= direction (row · x)
void eliminate(const std::vector<double> &row, const std::vector<double> &direction, double *x,
               const Communicator &communicator) {
  const double amount = global_dot(row, x, communicator);
  for (std::size_t i = 0; i < direction.size(); ++i)
    x[i] -= amount * direction[i];
}

void divide(std::vector<double> &vector, double divisor) {
  for (double &entry : vector)
    entry /= divisor;
}

} // namespace

double global_dot(const std::vector<double> &a, const double *b, const Communicator &communicator) {
  return communicator.sum(std::inner_product(a.begin(), a.end(), b, 0.0));
}

Constraints::Constraints(std::vector<std::vector<double>> given, const Communicator &communicator)
    : communicator(communicator) {
  for (std::vector<double> &row : given) {
    project(row.data());
    divide(row, std::sqrt(global_dot(row, row.data(), communicator)));
    rows.push_back(std::move(row));
  }
}

void Constraints::project(double *residual) const {
  for (const std::vector<double> &row : rows)
    eliminate(row, row, residual, communicator);
}

LinearMap Constraints::projected(LinearMap matrix) const {
  return [constraints = *this, matrix = std::move(matrix)](const double *in, double *out) {
    matrix(in, out);
    constraints.project(out);
  };
}

LinearMap Constraints::constrained(LinearMap preconditioner, const LinearMap &matrix) const {
  // One constraint at a time: P becomes P - P c cᵀ P / (cᵀ P c).
  for (const std::vector<double> &row : rows) {
    std::vector<double> direction(row.size());
    preconditioner(row.data(), direction.data());
    // A block triangular P may reach the constrained field only in the next step of
    // Richardson's iteration, P (2c - A P c).
    if (global_dot(row, direction.data(), communicator) == 0) {
      std::vector<double> residual(row.size());
      matrix(direction.data(), residual.data());
      for (std::size_t i = 0; i < row.size(); ++i)
        residual[i] = 2 * row[i] - residual[i];
      preconditioner(residual.data(), direction.data());
    }
    divide(direction, global_dot(row, direction.data(), communicator));
    preconditioner = [row, direction, communicator = communicator,
                      inner = std::move(preconditioner)](const double *in, double *out) {
      inner(in, out);
      eliminate(row, direction, out, communicator);
    };
  }
  return preconditioner;
}

} // namespace surflow
