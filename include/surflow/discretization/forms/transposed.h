#pragma once

#include <surflow/discretization/forms/form.h>

namespace surflow {

/// The form with its trial and test fields exchanged. Its kernel probes the given one with unit
/// jets, so it costs three calls for each trial component.
Form transposed(Form form);

} // namespace surflow
