#pragma once

#include <surflow/base/communicator.h>
#include <surflow/output/run_result.h>

#include <string>
#include <vector>

namespace surflow {

// Both are collective. Their InputErrors begin with the file, line and entry at fault.

std::vector<RunResult> run_parameter_file(const std::string &file,
                                          const std::vector<std::string> &overrides,
                                          const Communicator &communicator);

void check_parameter_file(const std::string &file, const std::vector<std::string> &overrides,
                          const Communicator &communicator);

} // namespace surflow
