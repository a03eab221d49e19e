#pragma once

#include <surflow/flow/flow_context.h>

namespace surflow {

// Fields that follow from ψ_h and the force. Velocity and pressure have the degree k. Collective.

/// ∫ u · v + ρ s(u, v) = ∫ (ñ_h × ∇ψ) · v, or in time the cheaper mean of ñ_h × ∇ψ at each node.
NodalField reconstruct_velocity(const FlowContext &context, const NodalField &stream_function);

/// p - T solves ∫ ∇p · ∇ξ + ρ s(p, ξ) = ∫ (2μ K̃_h n_h × ∇ψ + f - α u - ρ ∇_u u) · ∇ξ.
NodalField reconstruct_pressure(const FlowContext &context, const NodalField &stream_function,
                                const NodalField &velocity);

/// The tension's projection in L² with this weight.
Vector projected_tension(const FlowContext &context, unsigned degree, const Coefficient &weight);

/// The φ whose gradient is nearest to the force: ∫ ∇φ · ∇ξ + ρ s(φ, ξ) = ∫ f · ∇ξ
NodalField force_potential(const FlowContext &context, unsigned degree);

} // namespace surflow
