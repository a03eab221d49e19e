#pragma once

#include <filesystem>
#include <map>
#include <set>
#include <string>
#include <vector>

namespace surflow {

/// A folder in which surflow replaces and deletes its own files only. Names are relative paths.
///
/// A manifest lists each file before it is made, so that a killed run leaves none unlisted. Text
/// files and pictures are listed with a digest: once edited, they are the user's. A user's file
/// that is in the way gets a new name, and an input of the study is never touched.
class OutputFolder {
public:
  /// Makes the folder and keeps other runs out of it.
  OutputFolder(std::filesystem::path directory, std::vector<std::filesystem::path> inputs);

  std::filesystem::path path(const std::string &name) const { return directory / name; }
  bool is_own(const std::string &name) const;
  bool is_input(const std::string &name) const;
  std::vector<std::string> own_files() const;

  /// Throws InputError if the file is an input of the study.
  void refuse_input(const std::string &name) const;
  /// Readers see the old text or the new one, whenever the process ends.
  void replace(const std::string &name, const std::string &text);
  /// Lists a file that the caller, or another rank, goes on to write.
  void claim(const std::string &name) { make_room(name, any_contents); }
  /// Leaves no file of this name.
  void vacate(const std::string &name);
  /// These two take own files.
  void move(const std::string &from, const std::string &to);
  void remove(const std::string &name);
  /// Moves own files from a subfolder to a new one, which gets its own manifest and is the user's
  /// from then on. Inputs are copied. Both folders end in '/', unless `from` is "".
  void hand_over(const std::string &from, const std::vector<std::string> &names,
                 const std::string &to);
  /// The stem with the lowest number after it that no file has.
  std::string free_name(const std::string &stem) const;
  /// Drops files that are gone or edited from the manifest.
  void prune_manifest();

  /// A sentence for each file that was renamed since the last call.
  std::vector<std::string> take_notes();

private:
  /// Holds an advisory lock on a folder, where the file system has them.
  class Lock {
  public:
    explicit Lock(const std::filesystem::path &directory);
    Lock(const Lock &) = delete;
    Lock &operator=(const Lock &) = delete;
    ~Lock();

  private:
    int descriptor;
  };

  static constexpr const char *any_contents = "*";
  /// The digest under which the file is listed as it is now, or "".
  std::string listed_digest(const std::string &name) const;
  void rename_foreign(const std::string &name);
  void make_room(const std::string &name, const std::string &new_digest);
  void remove_empty_parents(const std::string &name) const;

  std::filesystem::path directory;
  std::vector<std::filesystem::path> inputs;
  Lock lock;
  std::map<std::string, std::set<std::string>> digests;
  std::vector<std::string> notes;
};

} // namespace surflow
