#pragma once

#include <surflow/geometry/surface.h>
#include <surflow/input/settings.h>
#include <surflow/model/model.h>

namespace surflow {

/// The model that the subsection Problem describes. Without a force, f and g are derived from the
/// exact solution.
Model model_of(const ProblemSettings &settings, const Surface &surface);

} // namespace surflow
