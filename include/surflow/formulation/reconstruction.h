#pragma once

#include <surflow/formulation/flow_system.h>

namespace surflow {

// Velocity and pressure of degree k from the owned entries of ψ_h. Collective.

/// ∫ u · v + ρ s(u, v) = ∫ (ñ_h × ∇ψ) · v
NodalField reconstruct_velocity(const FlowContext &context, const double *stream_function);

/// ∫ ∇p · ∇ξ + ρ s(p, ξ) = ∫ (2μ K̃_h n_h × ∇ψ + f) · ∇ξ
NodalField reconstruct_pressure(const FlowContext &context, const double *stream_function,
                                const Force &force);

} // namespace surflow
