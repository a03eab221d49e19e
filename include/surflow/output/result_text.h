#pragma once

#include <surflow/output/run_result.h>

#include <string>

namespace surflow {

/// The text of a results.json that has this one run. Throws ComputationError if a number is not
/// finite.
std::string result_text(const RunResult &result);

} // namespace surflow
