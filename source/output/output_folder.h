#pragma once

#include "file_changes.h"

#include <map>
#include <optional>
#include <set>

namespace surflow {

/// A folder in which surflow replaces, moves and deletes its own files only. Names are relative.
///
/// A manifest lists each file before it is made, so that a killed run leaves none unlisted. Text
/// files and pictures are listed with a digest: once edited, they are the user's. A user's file
/// that is in the way gets a new name, and an input of the study is never touched.
class OutputFolder {
public:
  using Path = std::filesystem::path;
  using Names = std::vector<std::string>;

  /// Only reads the manifest, if there is one.
  OutputFolder(Path directory, std::vector<Path> inputs, FileChanges &changes);
  OutputFolder subfolder(const std::string &name) const { return {path(name), inputs, *changes}; }

  Path path(const std::string &name) const { return directory / name; }
  bool is_own(const std::string &name) const { return !listed_digest(name).empty(); }
  bool is_input(const std::string &name) const;
  Names own_files(const std::string &prefix = "") const;
  std::optional<std::string> own_text(const std::string &name) const;
  /// Returns the stem with the lowest number from `first` after it that no file has.
  std::string free_name(const std::string &stem, unsigned first = 1) const;

  /// Throws InputError if the file is an input of the study.
  void refuse_input(const std::string &name) const;
  void replace(const std::string &name, const std::string &text);
  /// Lists a file that the caller, or another rank, goes on to write.
  void claim(const std::string &name);
  /// From now on, the file counts as the user's.
  void disown(const std::string &name) { digests.erase(name); }
  /// Leaves no file of this name.
  void vacate(const std::string &name);
  /// These three take own files. An input of the study stays where it is.
  void copy_to(OutputFolder &target, const std::string &name) const;
  void move_to(OutputFolder &target, const std::string &name);
  void remove(const std::string &name);
  /// Drops files that are gone or edited from the manifest, and the manifest if none is left.
  void prune_manifest();

  /// Returns a sentence for each file that was renamed since the last call.
  Names take_notes();

  Path directory;

private:
  static constexpr const char *any_contents = "*";
  /// Returns the digest under which the file is listed as it is now, or "".
  std::string listed_digest(const std::string &name) const;
  void rename_foreign(const std::string &name);
  void make_room(const std::string &name, const std::string &new_digest);
  void forget(const std::string &name);

  std::vector<Path> inputs;
  FileChanges *changes;
  std::map<std::string, std::set<std::string>> digests;
  Names notes;
};

} // namespace surflow
