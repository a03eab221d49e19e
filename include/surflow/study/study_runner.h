#pragma once

#include <surflow/base/communicator.h>
#include <surflow/input/settings.h>
#include <surflow/output/run_result.h>

#include <string>
#include <vector>

namespace surflow {

// All are collective. Their InputErrors begin with the file, line and entry at fault.

struct FinishedStudy {
  std::vector<RunResult> runs;
  /// This is the text of results.json, also where a count has left the folder alone.
  std::string json;
};
FinishedStudy run_study(const StudyInput &input, const Communicator &communicator);

std::vector<RunResult> run_parameter_file(const std::string &file,
                                          const std::vector<std::string> &overrides,
                                          const Communicator &communicator);

void check_parameter_file(const std::string &file, const std::vector<std::string> &overrides,
                          const Communicator &communicator);

} // namespace surflow
