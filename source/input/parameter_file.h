#pragma once

#include "parameters.h"

namespace surflow::input {

// ParameterHandler's own reader minds letter case, keeps no line numbers and looks for included
// files in the working directory. So these functions read its format. They throw InputError.

void read_parameter_file(const std::filesystem::path &file, Parameters &parameters);

/// Sets the entry in "Subsection/Entry=value".
void apply_override(const std::string &assignment, Parameters &parameters);

} // namespace surflow::input
