#pragma once

#include <surflow/system/scalar_scales.h>

namespace surflow {

/// It takes each species alone with its Laplacian, and without the flow. Collective.
LinearMap<BlockVector> scalar_preconditioner(ScalarEquations &equations,
                                             const ScalarScales &scales);

} // namespace surflow
