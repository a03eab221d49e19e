#pragma once

#include <surflow/output/checkpoint.h>
#include <surflow/output/study_output.h>

#include <optional>

namespace surflow {

class OutputFile;

/// What one run in time writes as it goes: its history, its stored solutions and its checkpoint.
/// All functions but the constant ones are collective, and throw on all ranks or none.
class RunSeries {
public:
  RunSeries(StudyOutput &output, std::size_t run_index);
  RunSeries(const RunSeries &) = delete;
  RunSeries &operator=(const RunSeries &) = delete;
  ~RunSeries();

  /// The one that this run wrote before it was interrupted, or before its end was raised.
  std::optional<Checkpoint> stored_checkpoint();
  /// Drops what was written after the checkpoint, or without one everything.
  void begin(const std::optional<Checkpoint> &checkpoint);

  void add_row(double time, double step, const RunResult &state,
               const std::map<std::string, double> &unresolved);
  void add_solution(double time, const Patches &patches, bool linear_cells);
  /// A reader finds the old checkpoint or the new one, whenever the process ends.
  void save(Checkpoint checkpoint, unsigned n_cells, const Checkpoint::CellSource &source);

  /// Of the stored solutions.
  const std::vector<double> &times() const { return solution_times; }
  /// Relative to the output folder.
  std::string history_name() const { return "history/" + stem + ".csv"; }

private:
  std::string checkpoint_name() const { return "checkpoints/" + stem + ".checkpoint"; }
  std::string solution_stem(std::size_t number) const;
  void list_solutions();

  StudyOutput::State &study;
  std::size_t run_index;
  std::string stem;
  std::vector<double> solution_times;
  /// On the root only.
  std::unique_ptr<OutputFile> history;
  std::size_t history_bytes = 0;
};

} // namespace surflow
