#include "older_studies.h"

#include <surflow/base/text.h>

#include "file.h"
#include "study_course.h"
#include "study_origin.h"

#include <algorithm>

namespace surflow {
namespace {

// The places of studies in the folder.
constexpr const char *current = "";
constexpr const char *previous = "previous/";
constexpr const char *interrupted = "interrupted/";

std::string place_of(const std::string &name) {
  for (const char *place : {previous, interrupted})
    if (name.rfind(place, 0) == 0)
      return place;
  return current;
}

/// Own files, relative to their place. results.json comes last: if the process is killed while
/// they move, the next one still sees a study there, and moves the rest.
std::vector<std::string> files_in(const std::string &place, const OutputFolder &folder) {
  std::vector<std::string> names;
  for (const std::string &name : folder.own_files())
    if (place_of(name) == place)
      names.push_back(name.substr(place.size()));
  std::stable_partition(names.begin(), names.end(),
                        [](const std::string &name) { return name != "results.json"; });
  return names;
}

/// The user may have edited or deleted some of the files.
bool has_results(const std::string &place, const OutputFolder &folder) {
  return folder.is_own(place + "results.json") || folder.is_own(place + "results.csv") ||
         folder.is_own(place + "solution.pvd") || folder.is_own(place + course_name);
}

bool is_unfinished(const OutputFolder &folder) {
  const std::string json = read_file(folder.path("results.json")).value_or("");
  return folder.is_own(".surflow-unfinished") ||
         json.find("\"complete\": false") != std::string::npos;
}

/// What a run in time goes on from, and adds to.
bool is_part_of_course(const std::string &name) {
  for (const char *start : {"history/", "checkpoints/", "solution", "log.txt", course_name})
    if (name.rfind(start, 0) == 0)
      return true;
  return false;
}

void move_study(const std::string &from, const std::string &to, OutputFolder &folder,
                bool keeps_course = false) {
  for (const std::string &name : files_in(from, folder)) {
    if (keeps_course && is_part_of_course(name))
      continue;
    if (folder.is_input(from + name))
      folder.replace(to + name, read_file(folder.path(from + name)).value_or(""));
    else
      folder.move(from + name, to + name);
  }
}

void remove_study(const std::string &place, OutputFolder &folder) {
  for (const std::string &name : files_in(place, folder))
    if (!folder.is_input(place + name))
      folder.remove(place + name);
}

} // namespace

std::vector<std::string> keep_other_inputs(const StudyFiles &study, OutputFolder &folder) {
  std::vector<std::string> others;
  for (const char *place : {previous, interrupted, current})
    if (has_results(place, folder) && !has_same_origin(place, study, folder))
      others.emplace_back(place);

  std::vector<std::string> lines;
  for (const std::string &place : others) {
    const std::string kept = folder.free_name("kept-") + "/";
    lines.push_back(concat("The results of ", describe_origin(place, folder), " are kept in ",
                           folder.path(kept).string(), "."));
    folder.hand_over(place, files_in(place, folder), kept);
  }
  return lines;
}

std::vector<std::string> shelve_older_study(OutputFolder &folder, bool is_continued) {
  if (is_continued) {
    if (!is_unfinished(folder))
      move_study(current, previous, folder, true);
  } else if (!has_results(current, folder)) {
    remove_study(current, folder);
  } else if (is_unfinished(folder)) {
    remove_study(interrupted, folder);
    move_study(current, interrupted, folder);
  } else {
    // A study that finishes empties previous/. What is there now is a part of this very study.
    move_study(current, previous, folder);
  }
  folder.prune_manifest();

  std::vector<std::string> lines;
  for (const char *place : {previous, interrupted})
    if (has_results(place, folder))
      lines.push_back(concat("Older results stay in ", folder.path(place).string(),
                             " until this study is finished."));
  return lines;
}

void remove_shelved_studies(OutputFolder &folder) {
  for (const char *place : {previous, interrupted})
    remove_study(place, folder);
}

} // namespace surflow
