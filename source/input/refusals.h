#pragma once

#include "parameters.h"

// The words for what ParameterHandler has refused: the place, the cause and the remedy. Each
// function throws InputError. `section` is the subsection that is open.

namespace surflow::input {

[[noreturn]] void refuse(const Statement &statement, const std::string &cause);

[[noreturn]] void refuse_statement(const Statement &statement, const std::string &section,
                                   const Parameters &parameters);

/// For "Entry = value".
[[noreturn]] void refuse_assignment(const Statement &assignment, const std::string &section,
                                    const Parameters &parameters);

} // namespace surflow::input
