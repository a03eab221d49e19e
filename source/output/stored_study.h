#pragma once

#include <surflow/output/study_output.h>

#include "output_folder.h"
#include "run_record.h"

// What a folder holds, as a new study sees it. Nothing here changes a file.

namespace surflow {

constexpr const char *json_name = "results.json";
constexpr const char *csv_name = "results.csv";
constexpr const char *log_name = "log.txt";
/// This file holds the path of the input, relative to the output folder, so that both may move.
constexpr const char *origin_name = ".surflow-input";
/// This file holds the fingerprint of a study until it is finished.
constexpr const char *unfinished_name = ".surflow-unfinished";
/// This file tells which study in time the checkpoints belong to.
constexpr const char *time_identity_name = ".surflow-course";

/// Returns a name such as "run-001".
std::string run_stem(std::size_t run_index);
std::string history_name(std::size_t run_index);
std::string checkpoint_name(std::size_t run_index);
/// The names of a run's stored solutions in time begin with this.
std::string series_prefix(std::size_t run_index);

/// The texts by which a folder shows whose study it holds.
struct StudyIdentity {
  StudyIdentity(const StudyFiles &study, const OutputFolder &folder);

  std::optional<std::string> origin;
  /// Finished runs serve only the same build with the same input.
  std::string fingerprint;
  /// Checkpoints also serve another build, and another end. It is empty for a steady study.
  std::string time_identity;
};

/// How much of a new study a stored one has done already.
struct Progress {
  /// This counts a finished run as 1, and a run in time by the share of its end that it reached.
  double runs = 0;
  /// These runs have a checkpoint at or before their new end.
  std::vector<std::size_t> checkpoints;
  /// Whether the new study can take the stored one over whole, and so drop none of its steps.
  bool is_whole = false;
};

/// Throws InputError if a checkpoint of the same time identity is damaged.
Progress progress_in(const OutputFolder &folder, const StudyFiles &study,
                     const StudyIdentity &identity);
/// Returns the runs that the very same study finished before it was interrupted.
RunRecords finished_runs(const OutputFolder &folder, const StudyIdentity &identity);
/// Returns an entry or a file in which a stored study in time differs from the new one.
std::optional<std::string> changed_entry(const OutputFolder &folder, const StudyIdentity &identity);

/// Whether there is more than a log and the parameters.
bool has_results(const OutputFolder &folder);
bool is_count_only(const OutputFolder &folder);
/// Whether the study is steady, took under a minute, and came from the same input file.
bool is_disposable(const OutputFolder &folder, const StudyIdentity &identity);

} // namespace surflow
