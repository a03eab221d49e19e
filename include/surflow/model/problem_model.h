#pragma once

#include <surflow/geometry/surface.h>
#include <surflow/input/settings.h>
#include <surflow/model/model.h>

namespace surflow {

/// What the subsections Problem and Species describe for a run in time. Forces, divergences and
/// sources that are left out are derived from the exact solution. It refers to the surface.
Scenario scenario_of(const ProblemSettings &settings, const Surface &surface);

/// The same for a steady flow, or at t = 0.
Model model_of(const ProblemSettings &settings, const Surface &surface);

} // namespace surflow
