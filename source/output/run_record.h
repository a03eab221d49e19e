#pragma once

#include <surflow/output/run_result.h>

#include <cstddef>
#include <map>
#include <string>
#include <vector>

namespace surflow {

/// A result with its place in the study.
struct RunRecord : RunResult {
  /// From 1.
  std::size_t run = 0;
  /// The .pvtu files by name, such as "surface", relative to the output folder.
  std::map<std::string, std::string> solution{};
};

using RunRecords = std::vector<RunRecord>;

/// A run that has no result.
struct RunFailure {
  std::size_t run = 0;
  std::string description;
  std::map<std::string, double> sweep;
  std::string message;
};

using RunFailures = std::vector<RunFailure>;

/// The errors, and with them the two norms that the exact solution would make zero.
std::map<std::string, double> error_measures(const RunResult &result);

/// Sets each run's orders against the next coarser run of its series.
void compute_orders(RunRecords &records);

/// Throws ComputationError if a number is not finite.
std::string results_json(const RunRecords &records, bool complete,
                         const RunFailures &failures = {});
/// The inverse of results_json.
RunRecords parse_results_json(const std::string &text);

std::string results_csv(const RunRecords &records);
/// Returns a history's row, with the columns of its header. An empty header is set, and comes
/// first.
std::string history_lines(double time, double step, const RunResult &state,
                          const std::map<std::string, double> &unresolved, std::string &header);

/// The tables of results for the terminal, and then the costs, as lines.
std::vector<std::string> summary_tables(RunRecords records);

} // namespace surflow
