#pragma once

#include <surflow/solver/linear_map.h>

namespace surflow {

/// One cycle of flexible GMRES that stores both its bases in single precision, and computes in
/// double. It improves x while go_on(steps, norm of the residual) holds, or until the rounding of
/// the bases sets a limit, after about six digits. For Vector and BlockVector. Collective.
template <class VectorType>
void compact_gmres_cycle(const LinearMap<VectorType> &matrix, VectorType &x, const VectorType &rhs,
                         const LinearMap<VectorType> &preconditioner,
                         const std::function<bool(unsigned, double)> &go_on);

} // namespace surflow
