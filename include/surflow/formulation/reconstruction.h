#pragma once

#include <surflow/formulation/flow_context.h>

namespace surflow {

// Fields that follow from ψ_h and the force. Velocity and pressure have the degree k. Collective.

/// ∫ u · v + ρ s(u, v) = ∫ (ñ_h × ∇ψ) · v
NodalField reconstruct_velocity(const FlowContext &context, const NodalField &stream_function);

/// ∫ ∇p · ∇ξ + ρ s(p, ξ) = ∫ (2μ K̃_h n_h × ∇ψ + f) · ∇ξ
NodalField reconstruct_pressure(const FlowContext &context, const NodalField &stream_function,
                                const Coefficient &force);

/// The φ whose gradient is nearest to the force: ∫ ∇φ · ∇ξ + ρ s(φ, ξ) = ∫ f · ∇ξ
NodalField force_potential(const FlowContext &context, unsigned degree);

} // namespace surflow
