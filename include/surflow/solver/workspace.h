#pragma once

#include <surflow/discretization/fields/field_set.h>
#include <surflow/solver/krylov.h>

#include <map>
#include <memory>
#include <string>
#include <typeinfo>
#include <vector>

namespace surflow {

/// The costly parts of a solver, kept by name from one linear system to the next, as Newton's
/// method and steps in time make them. All ranks must ask for the same parts.
class Workspace {
public:
  /// A part that stays right for ever.
  template <class Make>
  auto &exact(const std::string &name, const Make &make) {
    std::shared_ptr<void> &part = exact_parts[name + typeid(decltype(make())).name()];
    if (!part)
      part = std::make_shared<decltype(make())>(make());
    return *static_cast<decltype(make()) *>(part.get());
  }

  /// Drops such a part.
  void forget(const std::string &name);

  /// Numbers that tell for which coefficients a preconditioner was made.
  using Traits = std::vector<double>;
  struct Approximation {
    LinearMap<Vector> map;
    Traits traits;
  };
  /// A part of a preconditioner. It is made anew once a trait has changed by a factor of two, or
  /// the iterations show that the coefficients have moved on.
  Approximation approximate(const std::string &name, const Traits &traits,
                            const std::function<LinearMap<Vector>()> &make);

  struct Preconditioners {
    /// Builds on `approximate`.
    std::function<LinearMap<BlockVector>()> iterative;
    /// Of the whole matrix. It takes over where the other is slow. Either may be empty.
    std::function<LinearMap<BlockVector>()> factor;
    /// If given, it adapts either of them to this system. A kept factor stays as it is.
    std::function<LinearMap<BlockVector>(LinearMap<BlockVector>)> adapt;
    /// The iterations for each digit that count as slow.
    double patience = 15;
    /// If given, each block of equations and of unknowns is multiplied by its weight.
    std::vector<double> block_weights;
  };
  /// Solves the next system, as KrylovSolver::solve does. Collective.
  Convergence solve(const KrylovSolver &krylov, const LinearMap<BlockVector> &matrix,
                    BlockVector &solution, BlockVector &rhs, const Preconditioners &preconditioners,
                    const Log &log);
  bool uses_factor() const { return prefers_factor; }

  /// Frees all parts.
  void clear();

private:
  struct Part {
    std::shared_ptr<LinearMap<Vector>> map;
    Traits traits;
    bool is_outdated = false;
  };

  Convergence attempt(const KrylovSolver &krylov, const LinearMap<BlockVector> &matrix,
                      BlockVector &solution, BlockVector &rhs,
                      const Preconditioners &preconditioners, const Log &log);
  void outdate();

  std::map<std::string, std::shared_ptr<void>> exact_parts;
  std::map<std::string, Part> parts;
  bool prefers_factor = false;
  LinearMap<BlockVector> factor;
  /// So far, and after how many the iteration gets another try.
  unsigned n_factors = 0;
  unsigned next_retry = 12;
  /// For each digit, in the first solve with the present preconditioner.
  std::optional<double> first_iterations;
};

/// Whether a sparse factor of a matrix on these fields takes under half of so many bytes.
bool factor_fits(const FieldSet &fields, double bytes);

} // namespace surflow
