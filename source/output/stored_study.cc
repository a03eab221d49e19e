#include "stored_study.h"

#include <surflow/base/text.h>
#include <surflow/output/checkpoint.h>

#include "file.h"
#include "vtk_files.h"

#include <algorithm>
#include <charconv>
#include <fstream>
#include <iomanip>

namespace surflow {
namespace {

namespace fs = std::filesystem;

fs::path without_links(const fs::path &path) {
  std::error_code error;
  const fs::path whole = fs::absolute(path, error);
  const fs::path resolved = fs::weakly_canonical(whole, error);
  return error ? whole : resolved;
}

/// The parameters that surflow wrote into this folder stand for the input behind them.
std::optional<std::string> origin_of(const StudyFiles &study, const OutputFolder &folder) {
  if (study.parameter_files.empty())
    return "";
  const fs::path input =
      without_links(study.parameter_files[0]).lexically_proximate(without_links(study.directory));
  if (*input.begin() != "..")
    if (const OutputFolder home = folder.subfolder(input.parent_path());
        home.is_own(input.filename()))
      return home.own_text(origin_name);
  return input.string();
}

/// Spells each number in one way, so that 0.05 and 5e-2 are equal. Digits in a name stay.
std::string with_plain_numbers(const std::string &text) {
  std::ostringstream plain;
  plain << std::hexfloat;
  const char *const end = text.data() + text.size();
  bool is_in_name = false;
  for (const char *next = text.data(); next != end;) {
    const auto c = static_cast<unsigned char>(*next);
    double value = 0;
    if (!is_in_name && (std::isdigit(c) != 0 || c == '.'))
      if (const auto [stop, error] = std::from_chars(next, end, value); error == std::errc()) {
        plain << value;
        next = stop;
        continue;
      }
    is_in_name = std::isalnum(c) != 0 || c == '_' || c > 127;
    plain << *next++;
  }
  return plain.str();
}

/// The first line of a time identity has the build and its signature of the surfaces. Only the same
/// build can compare that, and so see new voxels behind an unchanged header.
bool has_same_time_identity(const std::string &stored, const std::string &wanted) {
  const std::size_t first_break = stored.find('\n');
  if (first_break == std::string::npos || wanted.empty())
    return false;
  return (!starts_with(stored, program_digest()) ||
          starts_with(wanted, stored.substr(0, first_break + 1))) &&
         with_plain_numbers(stored.substr(first_break)) ==
             with_plain_numbers(wanted.substr(wanted.find('\n')));
}

/// A killed run has steps beyond its checkpoint.
double last_time_in(const fs::path &history) {
  std::ifstream rows(history);
  double time = 0;
  for (std::string row; std::getline(rows, row);)
    time = std::max(time, std::strtod(row.c_str(), nullptr));
  return time;
}

Progress progress_in_time(const OutputFolder &folder, const std::vector<double> &ends) {
  // A sum of fixed steps may differ from a round end by round-off.
  constexpr double slack = 1e-9;
  Progress progress{0, {}, true};
  bool has_work_left = folder.is_own(unfinished_name);
  for (std::size_t run = 0; run < ends.size(); ++run) {
    const double last_step = last_time_in(folder.path(history_name(run))) / ends[run];
    if (!folder.is_own(checkpoint_name(run))) {
      progress.is_whole = progress.is_whole && last_step == 0;
      continue;
    }
    const Checkpoint checkpoint =
        Checkpoint::read(folder.path(checkpoint_name(run)), Communicator(MPI_COMM_SELF));
    const double share = checkpoint.at("times").at(0) / ends[run];
    progress.is_whole = progress.is_whole && std::max(share, last_step) <= 1 + slack;
    has_work_left = has_work_left || share < 1 - slack;
    if (share <= 1 + slack) {
      progress.runs += share;
      progress.checkpoints.push_back(run);
    }
  }
  return has_work_left ? progress : Progress();
}

bool has_solutions(const RunRecord &record, const OutputFolder &folder) {
  for (const auto &[kind, name] : record.solution) {
    const std::optional<std::string> text = read_file(folder.path(name));
    if (!text)
      return false;
    for (const std::string &piece : pvtu_pieces(*text))
      if (!folder.is_own(fs::path(name).replace_filename(piece)))
        return false;
  }
  return true;
}

RunRecords stored_runs(const OutputFolder &folder) {
  const std::optional<std::string> json = folder.own_text(json_name);
  return json ? parse_results_json(*json) : RunRecords();
}

} // namespace

std::string run_stem(std::size_t run_index) {
  return concat("run-", std::setfill('0'), std::setw(3), run_index + 1);
}

std::string history_name(std::size_t run_index) {
  return "history/" + run_stem(run_index) + ".csv";
}

std::string checkpoint_name(std::size_t run_index) {
  return "checkpoints/" + run_stem(run_index) + ".checkpoint";
}

std::string series_prefix(std::size_t run_index) {
  return "solution/" + run_stem(run_index) + "-surface-";
}

StudyIdentity::StudyIdentity(const StudyFiles &study, const OutputFolder &folder)
    : origin(origin_of(study, folder)) {
  const std::string build = program_digest() + digest(study.surface_signature);
  std::string data;
  for (const fs::path &file : study.data_files)
    data += file_checksum(file) + '\n';
  fingerprint = digest(concat(build, study.resolved_parameters, study.n_runs, data));
  if (!study.ends.empty())
    time_identity = concat(build, '\n', study.time_identity, data);
}

Progress progress_in(const OutputFolder &folder, const StudyFiles &study,
                     const StudyIdentity &identity) {
  if (has_same_time_identity(folder.own_text(time_identity_name).value_or(""),
                             identity.time_identity))
    return progress_in_time(folder, study.ends);
  const std::size_t n_finished = finished_runs(folder, identity).size();
  return {static_cast<double>(n_finished), {}, n_finished > 0};
}

RunRecords finished_runs(const OutputFolder &folder, const StudyIdentity &identity) {
  RunRecords whole;
  if (folder.own_text(unfinished_name) == identity.fingerprint)
    for (RunRecord &record : stored_runs(folder))
      if (has_solutions(record, folder))
        whole.push_back(std::move(record));
  return whole;
}

std::optional<std::string> changed_entry(const OutputFolder &folder,
                                         const StudyIdentity &identity) {
  const std::optional<std::string> stored = folder.own_text(time_identity_name);
  if (!stored || identity.time_identity.empty())
    return {};
  std::map<std::pair<std::string, std::string>, int> counts;
  std::istringstream lines(*stored + identity.time_identity);
  for (std::string line; std::getline(lines, line);)
    if (const std::size_t sign = line.find(" = "); sign != std::string::npos)
      ++counts[{line.substr(0, sign), with_plain_numbers(line.substr(sign))}];
    else if (starts_with(line, checksum_prefix))
      ++counts[{"the file of the surface or of data", line}];
  for (const auto &[entry, count] : counts)
    if (count == 1)
      return entry.first;
  return {};
}

bool has_results(const OutputFolder &folder) {
  const OutputFolder::Names names = folder.own_files();
  return std::any_of(names.begin(), names.end(), [](const std::string &name) {
    return name[0] != '.' && name != log_name && fs::path(name).extension() != ".prm";
  });
}

bool is_count_only(const OutputFolder &folder) {
  const RunRecords records = stored_runs(folder);
  return !records.empty() && !records[0].solver;
}

bool is_disposable(const OutputFolder &folder, const StudyIdentity &identity) {
  // A study that took longer is worth more than the room that it takes.
  constexpr double most_seconds = 60;
  // Without results.json, nothing tells how long it took.
  if (!folder.own_files("history/").empty() || !folder.own_files("checkpoints/").empty() ||
      !folder.is_own(json_name) || !identity.origin ||
      folder.own_text(origin_name) != identity.origin)
    return false;
  double seconds = 0;
  // What is left of a run in time without its history is a summary of a run that has gone on.
  for (RunRecord &record : stored_runs(folder))
    seconds += record.time ? 0 : record.seconds["total"];
  return seconds < most_seconds;
}

} // namespace surflow
