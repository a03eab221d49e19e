#include <surflow/base/text.h>
#include <surflow/output/run_series.h>

#include "study_state.h"
#include "vtk_files.h"

#include <iomanip>

namespace surflow {

namespace fs = std::filesystem;

RunSeries::RunSeries(StudyOutput &output, std::size_t run_index)
    : study(*output.state), run_index(run_index), stem(run_stem(run_index)) {}

RunSeries::~RunSeries() = default;

std::string RunSeries::solution_stem(std::size_t number) const {
  return concat(stem, "-surface-", std::setfill('0'), std::setw(4), number);
}

std::optional<Checkpoint> RunSeries::stored_checkpoint() {
  std::error_code error;
  const bool is_there = study.folder && study.folder->continues_in_time() &&
                        fs::exists(study.directory / checkpoint_name(), error);
  if (!study.communicator.any(is_there))
    return {};
  return Checkpoint::read(study.directory / checkpoint_name(), study.communicator);
}

void RunSeries::begin(const std::optional<Checkpoint> &checkpoint) {
  if (checkpoint) {
    solution_times = checkpoint->at("solution_times");
    history_bytes = static_cast<std::size_t>(checkpoint->at("history_bytes", 1)[0]);
  }
  list_solutions();
  study.on_root([&] {
    OutputFolder &files = study.folder->files();
    const std::string prefix = "solution/" + stem + "-surface-";
    for (const std::string &name : files.own_files())
      if (name.rfind(prefix, 0) == 0 &&
          std::strtoul(name.c_str() + prefix.size(), nullptr, 10) >= solution_times.size())
        files.remove(name);
    for (const std::string &name : {history_name(), checkpoint_name(), checkpoint_name() + ".new"})
      files.claim(name);

    // A history that has been deleted or cut starts again from here.
    std::error_code error;
    const fs::path path = files.path(history_name());
    if (const std::uintmax_t size = fs::file_size(path, error); error || size < history_bytes)
      history_bytes = 0;
    fs::resize_file(path, history_bytes, error);
    history = std::make_unique<OutputFile>(path, OutputFile::Mode::append);
  });
}

void RunSeries::add_row(double time, double step, const RunResult &state,
                        const std::map<std::string, double> &unresolved) {
  study.on_root([&] {
    const auto [header, row] = history_lines(time, step, state, unresolved);
    const std::string text = history_bytes == 0 ? header + row : row;
    history->write(text);
    history->flush();
    history_bytes += text.size();
  });
}

void RunSeries::add_solution(double time, const Patches &patches, bool linear_cells) {
  study.write_solution(solution_stem(solution_times.size()), patches, linear_cells);
  solution_times.push_back(time);
  list_solutions();
}

void RunSeries::list_solutions() {
  if (solution_times.empty())
    return;
  const auto series_text = [&](const std::string &folder) {
    std::vector<std::pair<double, std::string>> steps;
    steps.reserve(solution_times.size());
    for (const double time : solution_times)
      steps.emplace_back(time, folder + solution_stem(steps.size()) + ".pvtu");
    return pvd_text(steps);
  };
  const std::string series = "solution/" + stem + ".pvd";
  study.on_root([&] {
    study.folder->files().replace(series, series_text(""));
    if (study.folder->is_one_series())
      study.folder->files().replace(collections[0].file, series_text("solution/"));
  });
  study.solutions[run_index] = {
      {"series", series},
      {"surface", "solution/" + solution_stem(solution_times.size() - 1) + ".pvtu"}};
}

void RunSeries::save(Checkpoint checkpoint, unsigned n_cells,
                     const Checkpoint::CellSource &source) {
  checkpoint.numbers["solution_times"] = solution_times;
  checkpoint.numbers["history_bytes"] = {static_cast<double>(history_bytes)};
  const fs::path path = study.directory / checkpoint_name();
  const fs::path scratch = path.string() + ".new";
  try {
    checkpoint.write(scratch, n_cells, source, study.communicator);
  } catch (const ComputationError &error) {
    throw WriteError(error.what());
  }
  study.on_root([&] {
    history->sync();
    rename_file(scratch, path);
  });
}

} // namespace surflow
