#include "study_folder.h"

#include <surflow/base/errors.h>
#include <surflow/base/text.h>

#include "vtk_files.h"

#include <algorithm>
#include <iostream>

namespace surflow {
namespace {

constexpr const char *json_name = "results.json";
constexpr const char *csv_name = "results.csv";
constexpr const char *log_name = "log.txt";
constexpr const char *parameters_name = "parameters.prm";
/// Holds the fingerprint of a study until it is finished.
constexpr const char *unfinished_name = ".surflow-unfinished";
constexpr const char *previous_folder = "previous/";

bool is_previous(const std::string &name) {
  return name.rfind(previous_folder, 0) == 0;
}

std::vector<std::filesystem::path> inputs(const StudyFiles &study) {
  std::vector<std::filesystem::path> all = study.data_files;
  all.insert(all.end(), study.parameter_files.begin(), study.parameter_files.end());
  return all;
}

/// The resolved parameters stand for the parameter files and the overrides.
std::string fingerprint(const StudyFiles &study) {
  std::string text = concat(program_digest(), digest(study.resolved_parameters), study.n_runs,
                            study.surface_signature);
  for (const std::filesystem::path &file : study.data_files)
    text += file_digest(file);
  return digest(text);
}

} // namespace

StudyFolder::StudyFolder(const StudyFiles &study) : folder(study.directory, inputs(study)) {
  for (const char *name : {json_name, csv_name, log_name})
    folder.refuse_input(name);
  for (const Collection &collection : collections)
    folder.refuse_input(collection.file);
  for (const std::string &name : folder.own_files())
    if (std::filesystem::path(name).extension() != ".prm")
      folder.refuse_input(name);

  const std::string study_fingerprint = fingerprint(study);
  resumed = read_interrupted(study_fingerprint);
  const bool has_previous = resumed.empty() && clear_older_study();

  std::string parameters = parameters_name;
  while (folder.is_input(parameters) && !folder.is_own(parameters))
    parameters.insert(parameters.size() - 3, "resolved.");
  folder.replace(parameters, study.resolved_parameters);
  folder.replace(unfinished_name, study_fingerprint);
  write_results(resumed, false);
  folder.claim(log_name);
  log_file.emplace(folder.path(log_name), OutputFile::Mode::append);

  if (parameters != parameters_name)
    print(concat("parameters.prm is your input, so the resolved entries go to ", parameters, "."));
  if (has_previous)
    print(concat("Older results stay in ", folder.path(previous_folder).string(),
                 " until this study is finished."));
  if (!resumed.empty())
    print(concat("Resuming: ", resumed.size(), " of ", study.n_runs, " runs are finished."));
  check_log();
}

RunRecords StudyFolder::read_interrupted(const std::string &fingerprint) const {
  if (read_file(folder.path(unfinished_name)) != fingerprint || !folder.is_own(json_name))
    return {};
  RunRecords records = parse_results_json(read_file(folder.path(json_name)).value());
  const auto is_deleted = [&](const auto &solution) {
    const auto path = folder.path(solution.second);
    const std::optional<std::string> text = read_file(path);
    if (!text)
      return true;
    const std::vector<std::string> pieces = pvtu_pieces(*text);
    return std::any_of(pieces.begin(), pieces.end(), [&](const std::string &piece) {
      return !folder.is_own(std::filesystem::path(solution.second).replace_filename(piece));
    });
  };
  const auto lacks_files = [&](const RunRecord &record) {
    return std::any_of(record.solution.begin(), record.solution.end(), is_deleted);
  };
  records.erase(std::remove_if(records.begin(), records.end(), lacks_files), records.end());
  return records;
}

bool StudyFolder::clear_older_study() {
  if (folder.is_own(unfinished_name))
    folder.remove(unfinished_name);
  // An attempt without any result does not displace what previous/ holds.
  const bool has_results = folder.is_own(json_name);
  if (has_results)
    remove_previous();
  for (const std::string &name : folder.own_files()) {
    if (is_previous(name))
      continue;
    if (has_results && folder.is_input(name))
      folder.replace(previous_folder + name, read_file(folder.path(name)).value_or(""));
    else if (has_results)
      folder.move(name, previous_folder + name);
    else if (!folder.is_input(name))
      folder.remove(name);
  }
  folder.prune_manifest();
  return folder.is_own(concat(previous_folder, json_name));
}

void StudyFolder::remove_previous() {
  for (const std::string &name : folder.own_files())
    if (is_previous(name) && !folder.is_input(name))
      folder.remove(name);
}

void StudyFolder::print(const std::string &line) {
  std::cout << line << std::endl;
  try {
    log_file->write(line + '\n');
    log_file->flush();
  } catch (const ComputationError &error) {
    log_failure = error.what();
  }
}

void StudyFolder::check_log() {
  for (const std::string &note : folder.take_notes())
    print(note);
  if (!log_failure.empty())
    throw ComputationError(log_failure);
}

void StudyFolder::prepare_solution(const std::string &name, const std::string &text) {
  for (const std::string &piece : pvtu_pieces(text))
    folder.claim(std::filesystem::path(name).replace_filename(piece));
  folder.replace(name, text);
}

void StudyFolder::write_results(const RunRecords &records, bool complete) {
  const auto put = [&](const char *name, bool is_needed, const std::string &text) {
    if (is_needed)
      folder.replace(name, text);
    else
      folder.vacate(name); // even an edited file of an older study must not pass for a result
  };
  const std::string json = results_json(records, complete);
  put(csv_name, !records.empty(), results_csv(records));
  for (const Collection &collection : collections) {
    const std::string text = pvd_text(records, collection.solution);
    put(collection.file, !text.empty(), text);
  }
  put(json_name, !records.empty(), json); // last: this is what a resumed study believes
}

void StudyFolder::finish() {
  folder.remove(unfinished_name);
  remove_previous();
  folder.prune_manifest();
}

} // namespace surflow
