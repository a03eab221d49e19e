#pragma once

#include <surflow/formulation/flow_context.h>

namespace surflow {

// Velocity and pressure of degree k from ψ_h. Collective.

/// ∫ u · v + ρ s(u, v) = ∫ (ñ_h × ∇ψ) · v
NodalField reconstruct_velocity(const FlowContext &context, const NodalField &stream_function);

/// ∫ ∇p · ∇ξ + ρ s(p, ξ) = ∫ (2μ K̃_h n_h × ∇ψ + f) · ∇ξ
NodalField reconstruct_pressure(const FlowContext &context, const NodalField &stream_function,
                                const Coefficient &force);

} // namespace surflow
