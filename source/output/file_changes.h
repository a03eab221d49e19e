#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace surflow {

/// Changes files, and can take the changes back until they are kept. Throws ComputationError.
class FileChanges {
public:
  using Path = std::filesystem::path;

  /// Readers see the old text or the new one, whenever the process ends.
  void write(const Path &path, const std::string &text);
  /// What others append to the file later is taken back with this text.
  void append(const Path &path, const std::string &text);
  /// Notes a file that others are about to make, unless it is there already.
  void expect(const Path &path);
  /// For these two, no file may have the new name.
  void rename(const Path &from, const Path &to);
  void copy(const Path &from, const Path &to);
  void remove(const Path &path);
  void make_folder(const Path &path);
  /// Removes the folder if it is empty, and returns whether it was.
  bool remove_folder(const Path &path);

  void take_back();
  /// From now on, all changes are final.
  void keep();
  bool are_kept() const { return is_final; }

private:
  void note(std::function<void()> inverse);
  void note_contents(const Path &path);

  std::vector<std::function<void()>> inverses;
  bool is_final = false;
};

} // namespace surflow
