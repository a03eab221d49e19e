#pragma once

#include <surflow/base/log.h>
#include <surflow/discretization/discretization.h>
#include <surflow/model/model.h>

namespace surflow {

// What the conditions on the rims mean for each piece as a whole. All functions are collective.

/// For each piece, whether one of its rims has this type.
std::vector<bool> pieces_with(BoundaryType type, const Discretization &discretization,
                              const Model &model);

/// An incompressible piece without a free rim must lose through its rims what the divergence adds.
/// Throws InputError if it does not, and warns if it only nearly does.
void check_fluxes(const Discretization &discretization, const Model &model, Log &log);

/// The points at which the given velocity jumps. There the stress grows like 1/r.
std::vector<Point> velocity_jumps(const Discretization &discretization, const Model &model);

} // namespace surflow
