#include "older_studies.h"

#include <surflow/base/text.h>

#include "file.h"
#include "folder_lock.h"

#include <iomanip>

namespace surflow {
namespace {

/// The place of the study that the folder itself shows.
constexpr const char *shown = ".";
/// While a study moves, this file names both places, so that the next run can end the move.
constexpr const char *move_name = ".surflow-move";

std::string size_of(const OutputFolder &folder) {
  double size = 0;
  std::error_code error;
  for (const std::string &name : folder.own_files())
    size += static_cast<double>(file_size(folder.path(name), error));
  const std::array units = {"bytes", "kB", "MB", "GB", "TB"};
  std::size_t unit = 0;
  for (; size >= 999.5 && unit + 1 < units.size(); ++unit)
    size /= 1000;
  return concat(std::setprecision(3), size, ' ', units[unit]);
}

} // namespace

std::vector<std::string> OlderStudies::make_way() {
  std::istringstream unended(read_file(folder.path(move_name)).value_or(""));
  if (std::string from, to; unended >> from >> to)
    move_study(from, to);

  auto [source, progress] = furthest_study();
  if (source.empty())
    if (const std::optional<std::string> entry = changed_entry(folder, identity))
      lines.push_back(concat("The run starts from t = 0, since ", *entry, " has changed."));
  if (source != shown || !progress.is_whole) {
    const std::string place = set_aside();
    source = source == shown ? place : source;
  }
  if (!source.empty() && source != shown) {
    lines.push_back(concat("This study goes on from that in ", folder.path(source).string(),
                           progress.is_whole ? ", which is moved back." : ", which stays."));
    {
      const FolderLock lock(folder.path(source));
      progress.is_whole ? move_study(source, shown) : copy_runs(source, progress.checkpoints);
    }
    changes.remove_folder(folder.path(source));
  }
  if (folder.is_own(json_name) && finished_runs(folder, identity).empty())
    set_summary_aside();
  folder.prune_manifest();
  return lines;
}

void OlderStudies::remove_previous() {
  for (const std::string &place : subfolders("previous")) {
    OutputFolder older = folder.subfolder(place);
    if (study.keeps_older_results && !is_disposable(older, identity))
      continue;
    for (const std::string &name : older.own_files())
      older.remove(name);
    older.prune_manifest();
    changes.remove_folder(older.directory);
  }
}

/// Returns those that are named STEM or STEM-N.
std::vector<std::string> OlderStudies::subfolders(const std::string &stem) const {
  std::set<std::string> names;
  std::error_code error;
  for (const auto &entry : std::filesystem::directory_iterator(folder.directory, error))
    if (const std::string name = entry.path().filename();
        name == stem || (starts_with(name, stem + '-') &&
                         name.find_first_not_of("0123456789", stem.size() + 1) == name.npos))
      names.insert(name);
  return {names.begin(), names.end()};
}

/// The place is empty if no study has done any of the new one's work.
std::pair<std::string, Progress> OlderStudies::furthest_study() const {
  std::pair<std::string, Progress> best;
  if (!study.resumes)
    return best;
  if (Progress own = progress_in(folder, study, identity); own.is_whole || own.runs > 0)
    best = {shown, std::move(own)};
  for (const char *stem : {"kept", "previous"})
    for (const std::string &place : subfolders(stem))
      if (Progress other = progress_in(folder.subfolder(place), study, identity);
          other.runs > best.second.runs)
        best = {place, std::move(other)};
  return best;
}

/// Empties the folder, and returns the place to which its study went.
std::string OlderStudies::set_aside() {
  if (!has_results(folder)) {
    for (const std::string &name : folder.own_files())
      folder.remove(name);
    return "";
  }
  const bool is_kept = study.keeps_older_results && !is_disposable(folder, identity);
  std::string place = is_kept ? folder.free_name("kept-") : free_previous();
  lines.push_back(concat(
      "The older results, ", size_of(folder), ", are moved to ", folder.path(place).string(),
      is_kept ? ", and stay there until you delete them." : " until this study is finished."));
  move_study(shown, place);
  return place;
}

/// A study in time that goes on adds to its other files, but its results and pictures are outdated.
void OlderStudies::set_summary_aside() {
  OutputFolder target = folder.subfolder(free_previous());
  target.replace(origin_name, identity.origin.value_or(""));
  for (const char *prefix : {"pictures/", "parameters.", "results."})
    for (const std::string &name : folder.own_files(prefix))
      folder.move_to(target, name);
}

std::string OlderStudies::free_previous() const {
  return is_taken(folder.path("previous")) ? folder.free_name("previous-", 2) : "previous";
}

void OlderStudies::move_study(const std::string &from, const std::string &to) {
  changes.write(folder.path(move_name), concat(from, ' ', to));
  OutputFolder aside = folder.subfolder(from == shown ? to : from);
  OutputFolder &source = from == shown ? folder : aside;
  OutputFolder &target = from == shown ? aside : folder;
  for (const std::string &name : source.own_files())
    source.move_to(target, name);
  source.prune_manifest();
  changes.remove(folder.path(move_name));
}

void OlderStudies::copy_runs(const std::string &from, const std::vector<std::size_t> &runs) {
  const OutputFolder source = folder.subfolder(from);
  for (const std::size_t run : runs)
    for (const std::string &prefix : {series_prefix(run), history_name(run), checkpoint_name(run)})
      for (const std::string &name : source.own_files(prefix))
        source.copy_to(folder, name);
}

} // namespace surflow
