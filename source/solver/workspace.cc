#include <surflow/base/errors.h>
#include <surflow/discretization/fields/vectors.h>
#include <surflow/solver/workspace.h>

namespace surflow {

namespace {

bool are_alike(const Workspace::Traits &first, const Workspace::Traits &second) {
  return std::equal(first.begin(), first.end(), second.begin(), second.end(),
                    [](double a, double b) { return a <= 2 * b && b <= 2 * a; });
}

void weigh(BlockVector &vector, const std::vector<double> &weights, int power) {
  for (unsigned i = 0; i < weights.size(); ++i)
    vector.block(i) *= std::pow(weights[i], power);
}

/// W A W⁻¹
LinearMap<BlockVector> weighted(const LinearMap<BlockVector> &map,
                                const std::vector<double> &weights) {
  if (weights.size() < 2)
    return map;
  return [&map, &weights, given = BlockVector()](BlockVector &out, const BlockVector &in) mutable {
    given = in;
    weigh(given, weights, -1);
    map(out, given);
    weigh(out, weights, 1);
  };
}

} // namespace

Workspace::Approximation Workspace::approximate(const std::string &name, const Traits &traits,
                                                const std::function<LinearMap<Vector>()> &make) {
  Part &part = parts[name];
  // The old one lives until the new one is made, which can then share its geometry.
  if (!part.map || part.is_outdated || !are_alike(part.traits, traits))
    part = {std::make_shared<LinearMap<Vector>>(make()), traits};
  return {map_of<Vector>(part.map), part.traits};
}

Convergence Workspace::solve(const KrylovSolver &krylov, const LinearMap<BlockVector> &matrix,
                             BlockVector &solution, BlockVector &rhs,
                             const Preconditioners &preconditioners, const Log &log) {
  const double digits = std::max(2.0, -std::log10(krylov.tolerance));
  // What made the iteration slow may have passed, as a few long steps do.
  if (prefers_factor && !factor && n_factors >= next_retry) {
    next_retry = 2 * n_factors;
    prefers_factor = false;
    outdate();
  }
  prefers_factor = preconditioners.factor && (prefers_factor || !preconditioners.iterative);
  for (;;) {
    const bool may_factorise = preconditioners.factor && !prefers_factor;
    const double slow = first_iterations ? 3 * *first_iterations + 8 : preconditioners.patience;
    KrylovSolver limited = krylov;
    // A failure leaves the vectors unusable.
    std::optional<std::pair<BlockVector, BlockVector>> given;
    if (first_iterations || may_factorise) {
      limited.max_iterations =
          std::min(krylov.max_iterations, static_cast<unsigned>(slow * std::max(digits, 3.0)));
      given.emplace(solution, rhs);
    }
    try {
      const Convergence convergence = attempt(limited, matrix, solution, rhs, preconditioners, log);
      const double iterations = convergence.iterations / digits;
      if (!first_iterations)
        first_iterations = iterations;
      else if (iterations > 1.5 * *first_iterations + (prefers_factor ? 3 : 1))
        outdate();
      return convergence;
    } catch (const ComputationError &) {
      if (!given)
        throw;
    }
    std::tie(solution, rhs) = *given;
    prefers_factor = prefers_factor || !first_iterations;
    outdate();
  }
}

Convergence Workspace::attempt(const KrylovSolver &krylov, const LinearMap<BlockVector> &matrix,
                               BlockVector &solution, BlockVector &rhs,
                               const Preconditioners &preconditioners, const Log &log) {
  if (prefers_factor && !factor) {
    factor = preconditioners.factor();
    ++n_factors;
  }
  LinearMap<BlockVector> preconditioner = prefers_factor ? factor : preconditioners.iterative();
  if (preconditioners.adapt)
    preconditioner = preconditioners.adapt(std::move(preconditioner));
  const std::vector<double> &weights = preconditioners.block_weights;
  weigh(solution, weights, 1);
  weigh(rhs, weights, 1);
  const Convergence convergence = krylov.solve(weighted(matrix, weights), solution, rhs,
                                               weighted(preconditioner, weights), log);
  weigh(solution, weights, -1);
  return convergence;
}

void Workspace::outdate() {
  for (auto &[name, part] : parts)
    part.is_outdated = part.is_outdated || !prefers_factor;
  factor = {};
  first_iterations.reset();
}

void Workspace::forget(const std::string &name) {
  // Its key goes on with its type.
  if (const auto part = exact_parts.lower_bound(name);
      part != exact_parts.end() && part->first.rfind(name, 0) == 0)
    exact_parts.erase(part);
}

void Workspace::clear() {
  exact_parts.clear();
  parts.clear();
  outdate();
}

bool factor_fits(const FieldSet &fields, double bytes) {
  const double n_cells = static_cast<double>(fields.mesh.n_global_cells());
  const double on_cell = fields.unknowns_per_cell();
  const double on_edge = on_cell / (fields.space(0).degree + 1);
  // The matrix with its copy, and the fill of nested dissection.
  return n_cells * (32 * on_cell * on_cell + 48 * on_edge * on_edge * std::log2(n_cells + 1)) <
         bytes / 2;
}

} // namespace surflow
