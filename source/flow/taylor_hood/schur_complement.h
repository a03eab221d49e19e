#pragma once

#include <surflow/flow/flow_context.h>

namespace surflow::taylor_hood {

/// An approximate inverse of B A⁻¹ Bᵀ + 2μ/λ, for the velocity's matrix A and the divergence B.
/// Collective.
LinearMap<Vector> schur_inverse(const FlowContext &context);

} // namespace surflow::taylor_hood
