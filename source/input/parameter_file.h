#pragma once

#include "parameters.h"

namespace surflow::input {

// These functions tidy each statement, let ParameterHandler parse it, and word what it refuses.
// They throw InputError.

void read_parameter_file(const std::filesystem::path &file, Parameters &parameters);

/// Sets the entry in "Subsection/Entry=value".
void apply_override(const std::string &assignment, const std::string &source,
                    Parameters &parameters);

/// Sets an entry to a supplied function, which is a vector if the entry takes three formulas.
void apply_function(const std::string &entry, const std::string &function,
                    const std::string &source, Parameters &parameters);

} // namespace surflow::input
