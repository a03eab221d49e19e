#include <surflow/base/text.h>
#include <surflow/output/run_series.h>

#include "study_state.h"
#include "vtk_files.h"

#include <fstream>
#include <iomanip>

namespace surflow {

namespace fs = std::filesystem;

namespace {

/// Whether the rows are in order, and a cut after so many bytes removes just those beyond the time.
bool ends_at(const fs::path &history, std::size_t bytes, double time) {
  std::ifstream rows(history, std::ios::binary);
  std::size_t end = 0;
  bool has_break = bytes == 0;
  double latest = 0;
  for (std::string row; std::getline(rows, row);) {
    const double own = std::strtod(row.c_str(), nullptr);
    end += row.size() + 1;
    // A full disk may have left the first digits of a row.
    const bool is_later =
        own > time || (rows.eof() && std::isdigit(static_cast<unsigned char>(row[0])) != 0);
    if (is_later != (end > bytes) || (!is_later && own < latest))
      return false;
    latest = own;
    has_break = has_break || end == bytes;
  }
  return has_break;
}

} // namespace

RunSeries::RunSeries(StudyOutput &output, std::size_t run_index)
    : study(*output.state), run_index(run_index) {}

RunSeries::~RunSeries() = default;

std::string RunSeries::solution_stem(std::size_t number) const {
  return concat(series_prefix(run_index), std::setfill('0'), std::setw(4), number);
}

std::string RunSeries::history_file() const {
  return history_name(run_index);
}

std::optional<Checkpoint> RunSeries::stored_checkpoint() {
  if (!study.communicator.any(study.folder &&
                              study.folder->files().is_own(checkpoint_name(run_index))))
    return {};
  return Checkpoint::read(study.directory / checkpoint_name(run_index), study.communicator);
}

void RunSeries::begin(const std::optional<Checkpoint> &checkpoint) {
  if (checkpoint) {
    solution_times = checkpoint->at("solution_times");
    history_bytes = static_cast<std::size_t>(checkpoint->at("history_bytes", 1)[0]);
  }
  list_solutions();
  study.on_root([&] {
    if (checkpoint)
      study.folder->keep_changes();
    OutputFolder &files = study.folder->files();
    const std::string prefix = series_prefix(run_index);
    for (const std::string &name : files.own_files(prefix))
      if (std::strtoul(name.c_str() + prefix.size(), nullptr, 10) >= solution_times.size())
        files.remove(name);
    const fs::path path = files.path(history_file());
    // A history that the user has edited or deleted starts again from here.
    if (checkpoint && !ends_at(path, history_bytes, checkpoint->at("times")[0])) {
      files.disown(history_file());
      history_bytes = 0;
    }
    for (const std::string &name :
         {history_file(), checkpoint_name(run_index), checkpoint_name(run_index) + ".new"})
      files.claim(name);
    std::error_code error;
    fs::resize_file(path, history_bytes, error);
    history_header.clear();
    std::ifstream rows(path);
    std::getline(rows, history_header);
    // A spreadsheet may have ended its lines so.
    if (!history_header.empty() && history_header.back() == '\r')
      history_header.pop_back();
    history = std::make_unique<OutputFile>(path, OutputFile::Mode::append);
  });
}

void RunSeries::begin_again() {
  // Without its checkpoint, a run that is killed from here on starts afresh.
  study.on_root([&] {
    history.reset();
    study.folder->files().remove(checkpoint_name(run_index));
  });
  solution_times.clear();
  history_bytes = n_listed = 0;
  begin({});
}

void RunSeries::add_row(double time, double step, const RunResult &state,
                        const std::map<std::string, double> &unresolved) {
  study.on_root([&] {
    if (step > 0)
      study.folder->keep_changes();
    const std::string text = history_lines(time, step, state, unresolved, history_header);
    history->write(text);
    history->flush();
    history_bytes += text.size();
  });
}

void RunSeries::add_solution(double time, const Patches &patches, bool linear_cells) {
  study.write_solution(solution_stem(solution_times.size()), patches, linear_cells);
  solution_times.push_back(time);
}

void RunSeries::list_solutions() {
  if (solution_times.size() == n_listed)
    return;
  n_listed = solution_times.size();
  const auto series_text = [&](const fs::path &folder) {
    std::vector<std::pair<double, std::string>> steps;
    steps.reserve(solution_times.size());
    for (const double time : solution_times)
      steps.emplace_back(
          time, fs::path(solution_stem(steps.size()) + ".pvtu").lexically_relative(folder));
    return pvd_text(steps);
  };
  const std::string series = "solution/" + run_stem(run_index) + ".pvd";
  study.on_root([&] {
    study.folder->files().replace(series, series_text("solution"));
    if (study.folder->is_one_series())
      study.folder->files().replace(collections[0].file, series_text(""));
  });
  study.solutions[run_index] = {{"series", series},
                                {"surface", solution_stem(solution_times.size() - 1) + ".pvtu"}};
}

void RunSeries::save(Checkpoint checkpoint, unsigned n_cells,
                     const Checkpoint::CellSource &source) {
  checkpoint.numbers["solution_times"] = solution_times;
  checkpoint.numbers["history_bytes"] = {static_cast<double>(history_bytes)};
  const fs::path path = study.directory / checkpoint_name(run_index);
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
  list_solutions();
}

} // namespace surflow
