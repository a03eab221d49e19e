#pragma once

#include <surflow/output/study_output.h>

#include "file.h"
#include "output_folder.h"
#include "run_record.h"

#include <array>
#include <optional>
#include <string>

namespace surflow {

/// A .pvd file, whose time steps are the runs' solutions of one name.
struct Collection {
  const char *file;
  const char *solution;
};

/// If the first step has one part, ParaView shows one of every step. So the cubes are kept apart.
constexpr std::array<Collection, 2> collections = {
    {{"solution.pvd", "surface"}, {"cut_cells.pvd", "cut_cells"}}};

/// The files that all ranks share, which the root alone writes. Nothing here communicates.
class StudyFolder {
public:
  explicit StudyFolder(const StudyFiles &study);

  /// The runs that an interrupted study had finished.
  const RunRecords &resumed_runs() const { return resumed; }
  /// Whether its runs may go on from their checkpoints.
  bool continues_in_time() const { return continues; }
  /// Then solution.pvd is the series in time of the only run, which that run writes.
  bool is_one_series() const { return one_series; }
  OutputFolder &files() { return folder; }
  /// To the terminal and log.txt. A failure is thrown by the next call of check_log.
  void print(const std::string &line);
  /// Also prints which of the user's files were renamed.
  void check_log();

  /// Writes a .pvtu file and makes room for its pieces.
  void prepare_solution(const std::string &name, const std::string &text);
  void write_results(const RunRecords &records, bool complete, const RunFailures &failures = {});
  /// From now on, the same study is computed afresh.
  void finish();

private:
  RunRecords read_interrupted(const std::string &fingerprint) const;

  OutputFolder folder;
  RunRecords resumed;
  bool continues = false;
  bool one_series;
  std::optional<OutputFile> log_file;
  std::string log_failure;
};

} // namespace surflow
