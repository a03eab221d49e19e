#include "study_folder.h"

#include <surflow/base/errors.h>
#include <surflow/base/host.h>
#include <surflow/base/text.h>

#include "older_studies.h"
#include "vtk_files.h"

namespace surflow {
namespace {

constexpr const char *parameters_name = "parameters.prm";

std::vector<std::filesystem::path> inputs(const StudyFiles &study) {
  std::vector<std::filesystem::path> all = study.data_files;
  all.insert(all.end(), study.parameter_files.begin(), study.parameter_files.end());
  return all;
}

} // namespace

StudyFolder::StudyFolder(StudyFiles files)
    : study(std::move(files)), lock(study.directory),
      folder(study.directory, inputs(study), changes), identity(study, folder) {
  for (const char *name : {json_name, csv_name, log_name})
    folder.refuse_input(name);
  for (const Collection &collection : collections)
    folder.refuse_input(collection.file);
  for (const std::string &name : folder.own_files())
    if (std::filesystem::path(name).extension() != ".prm")
      folder.refuse_input(name);
  try {
    open();
  } catch (...) {
    log_file.reset();
    changes.take_back();
    throw;
  }
}

bool StudyFolder::is_spared(const StudyFiles &study) {
  if (!study.only_counts)
    return false;
  FileChanges none;
  const OutputFolder folder(study.directory, {}, none);
  return !folder.own_files().empty() && !is_count_only(folder);
}

void StudyFolder::open() {
  const std::vector<std::string> moves = OlderStudies(folder, changes, study, identity).make_way();
  has_moved_studies = !moves.empty();
  resumed = finished_runs(folder, identity);
  if (identity.origin)
    folder.replace(origin_name, *identity.origin);

  std::string parameters = parameters_name;
  while (folder.is_input(parameters) && !folder.is_own(parameters))
    parameters.insert(parameters.size() - 3, "resolved.");
  folder.replace(parameters, study.resolved_parameters);
  folder.replace(unfinished_name, identity.fingerprint);
  if (!identity.time_identity.empty())
    folder.replace(time_identity_name, identity.time_identity);
  write_results(resumed, false);
  folder.claim(log_name);
  changes.append(folder.path(log_name), study.first_lines);
  log_file.emplace(folder.path(log_name), OutputFile::Mode::append);

  if (parameters != parameters_name)
    print(concat("parameters.prm is your input, so the resolved entries go to ", parameters, "."));
  for (const std::string &line : moves)
    print(line);
  if (!resumed.empty())
    print(concat("Resuming: ", resumed.size(), " of ", study.n_runs, " runs are finished."));
  check_log();
}

void StudyFolder::print(const std::string &line) {
  print_line(line);
  if (!log_file)
    return;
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

void StudyFolder::write_results(const RunRecords &records, bool complete,
                                const RunFailures &failures) {
  if (!records.empty())
    changes.keep();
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
    if (!is_one_series() || &collection != collections.data())
      put(collection.file, !text.empty(), text);
  }
  put(json_name, !records.empty(), json); // last: this is what a resumed study believes
}

void StudyFolder::finish() {
  folder.remove(unfinished_name);
  OlderStudies(folder, changes, study, identity).remove_previous();
  folder.prune_manifest();
}

bool StudyFolder::withdraw() {
  if (changes.are_kept())
    return false;
  log_file.reset();
  changes.take_back();
  if (has_moved_studies)
    print(concat(study.directory.string(), " is as it was before."));
  return true;
}

} // namespace surflow
