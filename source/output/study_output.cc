#include <surflow/base/errors.h>
#include <surflow/base/host.h>
#include <surflow/base/text.h>
#include <surflow/output/study_output.h>

#include "study_state.h"
#include "vtk_files.h"

#include <algorithm>

namespace surflow {
namespace {

/// The text of the one rank that has any.
std::string share(const std::string &text, const Communicator &communicator) {
  const std::vector<char> all = communicator.join(std::vector<char>(text.begin(), text.end()));
  return {all.begin(), all.end()};
}

void write_on_all_ranks(const Communicator &communicator, const std::function<void()> &work) {
  try {
    communicator.agree_on_errors(work);
  } catch (const ComputationError &error) {
    throw WriteError(error.what());
  }
}

} // namespace

void StudyOutput::State::on_root(const std::function<void()> &work) const {
  write_on_all_ranks(communicator, [&] {
    if (!folder)
      return;
    work();
    folder->check_log();
  });
}

void StudyOutput::State::write_results(bool complete) {
  compute_orders(records);
  on_root([&] { folder->write_results(records, complete, failures); });
  n_unwritten = 0;
  last_writing = std::chrono::steady_clock::now();
}

void StudyOutput::State::note_run() {
  // To rewrite all results after each of many quick runs would take longer than the runs do.
  constexpr std::size_t written_per_unwritten = 50;
  constexpr std::chrono::seconds most_unwritten_work(10);
  if (++n_unwritten * written_per_unwritten >= records.size() + failures.size() ||
      communicator.any(std::chrono::steady_clock::now() - last_writing > most_unwritten_work))
    write_results(false);
}

std::string StudyOutput::State::write_solution(const std::string &stem, const Patches &patches,
                                               bool linear_cells) const {
  const unsigned rank = communicator.rank();
  const bool has_cells = !patches.nodes.empty();
  const std::vector<unsigned> writers =
      communicator.join(std::vector<unsigned>(has_cells ? 1 : 0, rank));
  if (writers.empty())
    return "";

  const auto piece = [&](unsigned writer) {
    return std::filesystem::path(concat(stem, ".", writer, ".vtu"));
  };
  std::vector<std::string> pieces(writers.size());
  std::transform(writers.begin(), writers.end(), pieces.begin(),
                 [&](unsigned writer) { return piece(writer).filename(); });
  std::string index = stem + ".pvtu";
  const std::string text =
      share(rank == writers[0] ? pvtu_text(patches, pieces) : "", communicator);

  on_root([&] {
    for (const unsigned writer : writers)
      folder->files().claim(piece(writer));
    folder->files().claim(index);
    OutputFile file(directory / index);
    file.write(text);
    file.close();
  });
  write_on_all_ranks(communicator, [&] {
    if (has_cells)
      write_vtu(directory / piece(rank), patches, linear_cells);
  });
  return index;
}

StudyOutput::StudyOutput(const StudyFiles &files, const Communicator &communicator)
    : state(std::make_unique<State>(State{files.directory, communicator})) {
  std::string resumed;
  communicator.agree_on_errors([&] {
    if (!communicator.is_root() || StudyFolder::is_spared(files))
      return;
    try {
      state->folder = std::make_shared<StudyFolder>(files);
    } catch (const ComputationError &error) {
      throw InputError("Output/Directory",
                       concat(error.what(), " Choose another output directory."));
    }
    resumed = results_json(state->folder->resumed_runs(), false);
  });
  if (resumed = share(resumed, communicator); !resumed.empty())
    state->records = parse_results_json(resumed);
}

StudyOutput::~StudyOutput() = default;

Log::Sink StudyOutput::log_sink() const {
  if (!state->folder)
    return state->communicator.is_root() ? print_line : Log::Sink();
  return [folder = state->folder](const std::string &line) { folder->print(line); };
}

bool StudyOutput::is_finished(std::size_t run_index) const {
  return std::any_of(state->records.begin(), state->records.end(),
                     [&](const RunRecord &record) { return record.run == run_index + 1; });
}

void StudyOutput::write_patches(std::size_t run_index, const std::string &name,
                                const Patches &patches, bool linear_cells) {
  const std::string index = state->write_solution(
      concat("solution/", run_stem(run_index), "-", name), patches, linear_cells);
  if (!index.empty())
    state->solutions[run_index][name] = index;
}

void StudyOutput::add(std::size_t run_index, const RunResult &result) {
  const RunRecord added{result, run_index + 1, state->solutions[run_index]};
  // A number that is not finite is this run's failure, and no WriteError.
  state->communicator.agree_on_errors([&] { results_json({added}, false); });
  RunRecords &records = state->records;
  auto place = std::find_if(records.begin(), records.end(),
                            [&](const RunRecord &record) { return record.run > run_index; });
  if (is_finished(run_index))
    place = records.erase(place);
  records.insert(place, added);
  state->note_run();
}

void StudyOutput::add_failure(std::size_t run_index, const std::string &description,
                              const std::map<std::string, double> &sweep,
                              const std::string &message) {
  state->failures.push_back({run_index + 1, description, sweep, message});
  state->note_run();
}

void StudyOutput::finish(const Log &log) {
  const RunRecords &records = state->records;
  state->write_results(state->failures.empty());
  if (state->failures.empty())
    state->on_root([&] { state->folder->finish(); });
  if (!state->communicator.is_root())
    return;
  if (records.empty()) {
    if (state->folder && !state->folder->files().own_files("history/").empty())
      log.info("The history up to the failure is kept in " + state->directory.string());
    return;
  }

  for (const std::string &line : summary_tables(records))
    log.info(line);
  log.info("");
  for (const RunRecord &record : records)
    for (const std::string &warning : record.warnings)
      log.info(concat("Warning in run ", record.run, ": ", warning));
  for (const RunFailure &failure : state->failures)
    log.info(concat("No result of run ", failure.run, ": ", failure.description));
  if (!state->folder)
    return log.info(concat("These counts are not written, since ", state->directory.string(),
                           " holds other results. For files, set another Output/Directory."));
  log.info(concat("Results: ", (state->directory / json_name).string(), " and ", csv_name));
  for (const Collection &collection : collections)
    if (!pvd_text(records, collection.solution).empty())
      log.info("Open in ParaView: " + (state->directory / collection.file).string());
}

bool StudyOutput::withdraw() {
  bool is_withdrawn = false;
  if (state->records.empty())
    state->on_root([&] { is_withdrawn = state->folder->withdraw(); });
  return state->communicator.any(is_withdrawn);
}

std::string StudyOutput::results_text() const {
  return results_json(state->records, state->failures.empty(), state->failures);
}

std::vector<RunResult> StudyOutput::results() const {
  return {state->records.begin(), state->records.end()};
}

} // namespace surflow
