#pragma once

#include <surflow/base/patches.h>
#include <surflow/flow/flow.h>

namespace surflow {

/// This rank's part of Γ_h as curved cells, with the flow's fields.
Patches flow_patches(const Discretization &discretization, const Model &model, const Flow &flow);

} // namespace surflow
