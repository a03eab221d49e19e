#pragma once

#include <surflow/discretization/discretization.h>
#include <surflow/mesh_generation/quad_mesh.h>
#include <surflow/physics/term.h>

// A viscosity must be positive, and a friction or a diffusivity must not be negative. These
// functions throw InputError with the place where one is not.

namespace surflow {

/// Searches the exact surface, so that it also finds a zero between any mesh's points.
void check_sign(const Coefficient &coefficient, Sign sign, const Surface &surface,
                const QuadMesh &coarse);

/// For values at quadrature points. Γ_h lies beside the surface, and a species may undershoot, so
/// one that may be zero is allowed a little below it. Collective.
Statistics checked_statistics(const Discretization &discretization, const Coefficient &coefficient,
                              Sign sign, const std::optional<Rule> &rule = {});

} // namespace surflow
