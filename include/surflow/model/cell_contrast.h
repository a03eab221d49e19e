#pragma once

#include <surflow/discretization/discretization.h>
#include <surflow/model/model.h>

namespace surflow {

/// The model with a viscosity that varies no more within a cell than its polynomials can follow. A
/// stiff sliver would lock a whole cell, and stall multigrid. Where the mesh resolves the
/// viscosity, it stays as it is. Collective.
Model with_limited_contrast(Model model, const Discretization &discretization);

/// Whether a viscosity, the tension or a given velocity may jump.
bool pressure_may_jump(const Model &model);

} // namespace surflow
