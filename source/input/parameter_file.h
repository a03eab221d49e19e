#pragma once

#include "parameters.h"

namespace surflow::input {

// These functions tidy each statement, let ParameterHandler parse it, and word what it refuses.
// They throw InputError.

void read_parameter_file(const std::filesystem::path &file, Parameters &parameters);

/// Sets the entry in "Subsection/Entry=value".
void apply_override(const std::string &assignment, Parameters &parameters);

} // namespace surflow::input
