#pragma once

#include <surflow/base/errors.h>
#include <surflow/output/run_result.h>

#include <string>
#include <vector>

namespace surflow {

/// Does what `surflow FILE --set OVERRIDE...` does, and returns the runs of results.json.
///
/// All ranks of MPI_COMM_WORLD must call it. It starts MPI if the caller has not. InputError and
/// ComputationError are thrown on all ranks.
std::vector<RunResult> run(const std::string &parameter_file,
                           const std::vector<std::string> &overrides = {});

} // namespace surflow
