#pragma once

#include <surflow/solver/linear_map.h>

#include <memory>

namespace surflow {

/// Flexible GMRES that stores both its bases in single precision, and computes in double. For
/// Vector and BlockVector. Its functions are collective.
template <class VectorType>
class CompactGmres {
public:
  CompactGmres(const LinearMap<VectorType> &matrix, VectorType &x, const VectorType &rhs,
               const LinearMap<VectorType> &preconditioner);
  ~CompactGmres();

  /// Improves x while go_on(steps, norm of the residual) holds, or until the rounding of the bases
  /// sets a limit, after about six digits. Returns the norm of the true residual.
  double run_cycle(const std::function<bool(unsigned, double)> &go_on);

private:
  struct Bases;

  void update_residual();

  const LinearMap<VectorType> &matrix;
  VectorType &x;
  const VectorType &rhs;
  const LinearMap<VectorType> &preconditioner;
  /// Between cycles, the residual.
  VectorType w;
  VectorType z;
  std::unique_ptr<Bases> bases;
};

} // namespace surflow
