#pragma once

#include "stored_study.h"

namespace surflow {

/// The studies that came before a new one: that which the output folder shows, and those in its
/// subfolders kept-N and previous. Each subfolder is an output folder with a manifest of its own.
class OlderStudies {
public:
  OlderStudies(OutputFolder &folder, FileChanges &changes, const StudyFiles &study,
               const StudyIdentity &identity)
      : folder(folder), changes(changes), study(study), identity(identity) {}

  /// Leaves in the folder only what the new study goes on from. Returns lines for the log.
  std::vector<std::string> make_way();
  /// Deletes the studies that were to stay only until the new one is finished.
  void remove_previous();

private:
  std::vector<std::string> subfolders(const std::string &stem) const;
  std::pair<std::string, Progress> furthest_study() const;
  std::string set_aside();
  void set_summary_aside();
  std::string free_previous() const;
  void move_study(const std::string &from, const std::string &to);
  void copy_runs(const std::string &from, const std::vector<std::size_t> &runs);

  OutputFolder &folder;
  FileChanges &changes;
  const StudyFiles &study;
  const StudyIdentity &identity;
  std::vector<std::string> lines;
};

} // namespace surflow
