#pragma once

#include <surflow/adaptivity/adaptor.h>
#include <surflow/evolution/schedule.h>

// What a mesh in time needs for the formulas, whose narrow features a solution on too large cells
// would never show. Both functions are collective.

namespace surflow {

/// Refines for the forces, materials, sources and rims .
void resolve_lasting_formulas(RunSolver &solver, unsigned degree, Adaptor &adaptor,
                              const Schedule &schedule, const Accuracy &accuracy);

/// Refines for the peaks and jumps of the initial values.
void resolve_initial_formulas(const RunSolver &solver, Adaptor &adaptor, const Accuracy &accuracy);

} // namespace surflow
