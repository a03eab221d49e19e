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

  /// Returns the one from which this run goes on.
  std::optional<Checkpoint> stored_checkpoint();
  /// Drops what was written after the checkpoint, or without one everything.
  void begin(const std::optional<Checkpoint> &checkpoint);
  /// Drops all that was written, for another attempt at the run.
  void begin_again();

  void add_row(double time, double step, const RunResult &state,
               const std::map<std::string, double> &unresolved);
  void add_solution(double time, const Patches &patches, bool linear_cells);
  /// A reader finds the old checkpoint or the new one, whenever the process ends.
  void save(Checkpoint checkpoint, unsigned n_cells, const Checkpoint::CellSource &source);
  /// Brings the .pvd files up to date. Each call takes time in proportion to all stored solutions,
  /// so it comes with the checkpoints, and not with each solution.
  void list_solutions();

  /// Returns the times of the stored solutions.
  const std::vector<double> &times() const { return solution_times; }
  /// Relative to the output folder.
  std::string history_file() const;

private:
  std::string solution_stem(std::size_t number) const;

  StudyOutput::State &study;
  std::size_t run_index;
  std::vector<double> solution_times;
  std::size_t n_listed = 0;
  /// On the root only.
  std::unique_ptr<OutputFile> history;
  std::size_t history_bytes = 0;
  std::string history_header;
};

} // namespace surflow
