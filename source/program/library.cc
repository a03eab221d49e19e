#include <surflow/process/runtime.h>
#include <surflow/study/study_runner.h>
#include <surflow/surflow.h>

namespace surflow {

std::vector<RunResult> run(const std::string &parameter_file,
                           const std::vector<std::string> &overrides) {
  const SingleThreaded single_threaded;
  start_runtime();
  return run_parameter_file(parameter_file, overrides, Communicator());
}

} // namespace surflow
