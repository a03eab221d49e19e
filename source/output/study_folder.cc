#include "study_folder.h"

#include <surflow/base/errors.h>
#include <surflow/base/host.h>
#include <surflow/base/text.h>

#include "older_studies.h"
#include "study_course.h"
#include "study_origin.h"
#include "vtk_files.h"

#include <algorithm>

namespace surflow {
namespace {

constexpr const char *json_name = "results.json";
constexpr const char *csv_name = "results.csv";
constexpr const char *log_name = "log.txt";
constexpr const char *parameters_name = "parameters.prm";
/// Holds the fingerprint of a study until it is finished.
constexpr const char *unfinished_name = ".surflow-unfinished";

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

StudyFolder::StudyFolder(const StudyFiles &study)
    : folder(study.directory, inputs(study)), one_series(study.n_runs == 1 && !study.ends.empty()) {
  for (const char *name : {json_name, csv_name, log_name})
    folder.refuse_input(name);
  for (const Collection &collection : collections)
    folder.refuse_input(collection.file);
  for (const std::string &name : folder.own_files())
    if (std::filesystem::path(name).extension() != ".prm")
      folder.refuse_input(name);

  const std::string study_fingerprint = fingerprint(study);
  const std::optional<std::string> origin = origin_of(study, folder);
  std::vector<std::string> moves = keep_other_inputs(study, folder);
  resumed = read_interrupted(study_fingerprint);
  continues = continues_course(study, folder, folder.is_own(unfinished_name));
  if (const std::optional<std::string> obstacle = obstacle_to_course(study, folder))
    moves.push_back(*obstacle);
  if (resumed.empty())
    for (std::string &line : shelve_older_study(folder, continues))
      moves.push_back(std::move(line));
  if (origin)
    folder.replace(origin_name, *origin);

  std::string parameters = parameters_name;
  while (folder.is_input(parameters) && !folder.is_own(parameters))
    parameters.insert(parameters.size() - 3, "resolved.");
  folder.replace(parameters, study.resolved_parameters);
  folder.replace(unfinished_name, study_fingerprint);
  if (!study.ends.empty())
    folder.replace(course_name, course_text(study));
  write_results(resumed, false);
  folder.claim(log_name);
  log_file.emplace(folder.path(log_name), OutputFile::Mode::append);
  log_file->write(study.first_lines);

  if (parameters != parameters_name)
    print(concat("parameters.prm is your input, so the resolved entries go to ", parameters, "."));
  for (const std::string &line : moves)
    print(line);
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

void StudyFolder::print(const std::string &line) {
  print_line(line);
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

void StudyFolder::write_results(const RunRecords &records, bool complete,
                                const RunFailures &failures) {
  const auto put = [&](const char *name, bool is_needed, const std::string &text) {
    if (is_needed)
      folder.replace(name, text);
    else
      folder.vacate(name); // even an edited file of an older study must not pass for a result
  };
  const std::string json = results_json(records, complete, failures);
  put(csv_name, !records.empty(), results_csv(records));
  for (const Collection &collection : collections) {
    const std::string text = pvd_text(records, collection.solution);
    if (!one_series || &collection != collections.data())
      put(collection.file, !text.empty(), text);
  }
  put(json_name, !records.empty(), json); // last: this is what a resumed study believes
}

void StudyFolder::finish() {
  folder.remove(unfinished_name);
  remove_shelved_studies(folder);
  folder.prune_manifest();
}

} // namespace surflow
